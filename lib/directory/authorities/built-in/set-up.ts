import { publicKeyOf } from '../../../aws/keys/lifecycle.ts';
import { signDigests } from '../../../aws/keys/sign.ts';
import { type Context, cleanUp, withContext } from '../../../aws/runtime/context.ts';
import type { Service } from '../../../aws/runtime/service.ts';
import type { BuiltInCaSettings, Settings } from '../../../aws/runtime/settings.ts';
import type { Key, Stored } from '../../../aws/store/items.ts';
import { readItem, readSnapshot } from '../../../aws/store/read.ts';
import { create } from '../../../aws/store/write.ts';
import { defaultAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { isRefusal, Refusal, unavailable } from '../../../basics/errors.ts';
import { buildCertificate, DAY_MS, type Issuer } from '../../../formats/certificates/building/build.ts';
import type { IssuerAddresses } from '../../../formats/certificates/building/extensions.ts';
import { signerOf } from '../../../formats/certificates/building/signer.ts';
import { readCertificateChain } from '../../../formats/certificates/files/import.ts';
import { authorityKey, BUILT_IN } from '../../../records/items/authority.ts';
import {
  BUILT_IN_KEY_SPEC,
  type CertifiedKey,
  type RevocationList,
  revocationListKey,
  rootKey,
  timestampUnitKey,
} from '../../../records/items/built-in-ca.ts';
import { actingAs, auditedChange } from '../../editing/actor.ts';

/** The unit's certificate lasts as long, so that a time stamp can be checked for decades. */
const CA_YEARS = 30;

type UncertifiedKey = Omit<CertifiedKey, 'certificates' | 'notBefore' | 'notAfter'>;

export interface BuiltInCa {
  root: CertifiedKey;
  listKey: Key<RevocationList>;
  /** As it was when the CA was opened. */
  list: Stored<RevocationList> | undefined;
}

/** One read. The first call of a deployment also makes the CA's certificate and the time-stamping unit's. */
export async function openBuiltInCa(context: Context): Promise<BuiltInCa> {
  const { builtInCa, baseUrl } = context.settings;
  if (!builtInCa) throw new Refusal('not_found', 'This deployment has no built-in CA. The prop builtInCa makes one');
  const [listKey, unitKey] = [revocationListKey(builtInCa), timestampUnitKey(builtInCa, baseUrl)];
  const found = await readSnapshot(context, [rootKey(builtInCa), unitKey, listKey]);
  const root = found.get(rootKey(builtInCa)) ?? (await createRoot(context, builtInCa));
  if (!found.get(unitKey)) await createUnit(context, builtInCa, root);
  return { root, listKey, list: found.get(listKey) };
}

/** So that time stamps work before the first certificate is issued. A failure is left to maintenance. */
export async function setUpBuiltInCa(service: Service, requestId: string): Promise<void> {
  if (!service.settings.builtInCa) return;
  await withContext(service, requestId, (context) => cleanUp(context, 'set up the built-in CA', openBuiltInCa));
}

async function createRoot(context: Context, settings: BuiltInCaSettings): Promise<CertifiedKey> {
  const key = await describeKey(context, settings.keyArn, settings.subject);
  const notAfter = new Date(Date.now() + CA_YEARS * 365.25 * DAY_MS);
  const certificate = await buildCertificate({ ...key, role: 'authority', notAfter }, issuerOf(context, key));
  const listed = { collection: 'authority', id: BUILT_IN, type: BUILT_IN, status: 'enabled' } as const;
  await create(context, authorityKey(BUILT_IN), { ...listed, createdAt: key.createdAt });
  return keepFirst(context, rootKey(settings), key, [certificate]);
}

async function createUnit(context: Context, settings: BuiltInCaSettings, root: CertifiedKey): Promise<void> {
  const key = await describeKey(context, settings.unitKeyArn, unitSubject(root.subject));
  const terms = { notAfter: new Date(root.notAfter * 1000), addresses: addressesOf(context.settings) };
  const certificate = await buildCertificate({ ...key, role: 'timestamping', ...terms }, issuerOf(context, root));
  await keepFirst(context, timestampUnitKey(settings, context.settings.baseUrl), key, [
    certificate,
    ...root.certificates,
  ]);
}

/** The CA's name with a common name of its own, since validators tell certificates apart by name. */
function unitSubject(caSubject: string): string {
  const longer = caSubject.replace(/^(CN=(?:\\.|[^\\,+"#])+)(?=,|$)/i, '$1 Time Stamping');
  return longer === caSubject ? `CN=Time Stamping,${caSubject}` : longer;
}

async function describeKey(context: Context, keyArn: string, subject: string): Promise<UncertifiedKey> {
  const publicKey = await publicKeyOf(context, keyArn, true);
  return { keyArn, keySpec: BUILT_IN_KEY_SPEC, publicKey, subject, createdAt: new Date().toISOString() };
}

/** Of several requests that certify a key at once, all go on with the certificate that was stored first. */
async function keepFirst(
  context: Context,
  place: Key<CertifiedKey>,
  key: UncertifiedKey,
  certificates: CertifiedKey['certificates'],
): Promise<CertifiedKey> {
  const { serialNumber, subjectDN, notBefore, notAfter } = readCertificateChain(certificates[0], key.publicKey);
  const item = { ...key, certificates, notBefore, notAfter };
  const entry = { event: 'authority.certificate', target: serialNumber, description: subjectDN } as const;
  try {
    await auditedChange(actingAs(context, { role: 'maintenance' }), entry, async () => {
      if (!(await create(context, place, item))) throw new Refusal('conflict', 'The key is certified already');
    });
    return item;
  } catch (error) {
    const first = isRefusal(error, 'conflict') && (await readItem(context, place));
    if (!first) throw error;
    return first;
  }
}

export function issuerOf(context: Context, key: UncertifiedKey): Issuer {
  async function signDigest(digest: Uint8Array): Promise<Uint8Array> {
    const item = { digest, algorithm: defaultAlgorithm(key.keySpec) };
    const [signature] = await signDigests(context, key, [item]).catch((error) => {
      throw isRefusal(error, 'key_unusable') ? unavailable("The built-in CA's key in KMS", error.cause) : error;
    });
    if (!signature) throw unavailable('KMS');
    return signature;
  }
  return { ...signerOf({ ...key, signDigest }), name: key.subject };
}

export function addressesOf({ baseUrl }: Settings): IssuerAddresses {
  return { certificate: `${baseUrl}/ca/certificate`, crl: `${baseUrl}/ca/crl` };
}
