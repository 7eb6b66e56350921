import { signDigests } from '../../aws/keys/sign.ts';
import { defaultAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { epochSeconds, sameBytes, toBase64 } from '../../basics/encoding.ts';
import { Refusal, unavailable } from '../../basics/errors.ts';
import { createCsr } from '../../formats/certificates/building/request.ts';
import type { RequestExtras } from '../../formats/certificates/building/request-attributes.ts';
import { createSelfSigned } from '../../formats/certificates/building/self-signed.ts';
import { checkAllowsSigning, datesProblem } from '../../formats/certificates/files/fitness.ts';
import { readCertificateChain } from '../../formats/certificates/files/import.ts';
import type { CertificateChain, SubjectKey } from '../../formats/certificates/reading/types.ts';
import { type Credential, checkNotRevoked, withChain } from '../../records/items/credential.ts';
import { keyOf } from '../../records/items/credential-key.ts';
import { type Issuance, withoutOrder } from '../../records/items/issuance.ts';
import { credentialMember, indexed, readCredential } from '../credentials/manage.ts';
import { withReminder } from '../credentials/reminders.ts';
import { checkKeepsSubject, checkMaySelfSign, checkMaySignCsr } from '../credentials/sole-control.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { issuedBy } from './debts.ts';
import { hasProfile, type ProfileCredential } from './issuance-state.ts';
import { hasOnlyCrl, NOT_YET_ON_A_CRL } from './next-certificate.ts';

/** Few CAs leave more time than this between two CRLs. */
const USUAL_CRL_SECONDS = 7 * 86_400;

export async function requestCertificate(
  context: ActorContext,
  credentialID: string,
  subject: string,
  extras: RequestExtras = {},
) {
  const credential = await readWithLastingKey(context, credentialID, 'signs no certificate request');
  const additions = Object.entries(extras).flatMap(([name, value]) => (value?.length ? name : []));
  checkMaySignCsr(credential, subject, additions);
  return createCsr(subjectKey(context, credential, 'credential.csr', subject), subject, extras);
}

/** For the profile's CA. The credential is read again, since it may have been revoked or lost its key by now. */
export async function requestForOrder(context: ActorContext, { credentialID, keyArn }: Credential, subject: string) {
  const credential = await readCredential(context, credentialID);
  if (credential.keyArn !== keyArn) throw new Refusal('conflict', 'The key was released');
  checkMaySignCsr(credential, subject, []);
  return createCsr(subjectKey(context, credential, 'credential.csr', subject), subject);
}

async function readWithLastingKey(context: ActorContext, credentialID: string, rule: string): Promise<Credential> {
  const credential = await readCredential(context, credentialID);
  if (!credential.onDemand) return credential;
  throw new Refusal('conflict', `The credential has a key on demand, which does not last, so it ${rule}`);
}

export async function importCertificate(context: ActorContext, credentialID: string, file: Uint8Array) {
  return attachChain(context, await readWithLastingKey(context, credentialID, 'takes no imported certificate'), file);
}

export async function selfSign(context: ActorContext, credentialID: string, subject: string, days: number) {
  const credential = await readWithLastingKey(context, credentialID, 'takes no self-signed certificate');
  checkMaySelfSign(credential);
  const key = subjectKey(context, credential, 'credential.self-signed', subject);
  return attachChain(context, credential, await createSelfSigned(key, subject, days));
}

function attachChain(context: ActorContext, credential: Credential, file: Uint8Array) {
  const { credentialID, userID } = credential;
  const chain = readCertificateChain(file, keyOf(credential).publicKey, context.warnings);
  checkAllowsSigning(chain);
  const problem = datesProblem(chain);
  const entry = { event: 'credential.certificate', target: chain.serialNumber, description: chain.subjectDN } as const;
  if (chain.notBefore > epochSeconds() - USUAL_CRL_SECONDS && hasOnlyCrl(chain)) context.warnings.add(NOT_YET_ON_A_CRL);
  const attach = () =>
    changeMember(context, credentialMember(credentialID, userID), entry, (old) => {
      checkNotRevoked(old);
      checkKeepsSubject(old, chain);
      if (problem) {
        const stops = old.chain && !datesProblem(old.chain);
        const effect = stops
          ? 'It replaced a valid one, so signing has stopped'
          : 'The credential cannot sign with it now';
        context.warnings.add(`The certificate ${problem}. ${effect}.`);
      }
      return indexed({
        ...withChain(old, chain),
        issuance: hasProfile(old) ? issuanceAfterImport(old, chain) : undefined,
      });
    });
  return hasProfile(credential) ? withReminder(context, credential, attach) : attach();
}

/** The admin's certificate takes the place of one that a profile's CA still owes. */
function issuanceAfterImport(old: ProfileCredential, chain: CertificateChain): Issuance {
  const { latest, certificates } = old.issuance;
  const { serialNumber, issuer } = issuedBy('', chain);
  // Two CAs may use one serial number.
  const same = certificates.find((each) => each.serialNumber === serialNumber && sameBytes(each.issuer, issuer));
  return {
    ...withoutOrder(old),
    latest: same && { renewAt: latest?.renewAt ?? 0, authority: same.authority, serialNumber },
  };
}

/** These are signatures by the owner's key too, so none is made without its audit record. */
function subjectKey(
  context: ActorContext,
  credential: Credential,
  event: 'credential.csr' | 'credential.self-signed',
  subject: string,
): SubjectKey {
  checkNotRevoked(credential);
  const { credentialID, userID } = credential;
  const key = keyOf(credential);
  const { keySpec, publicKey } = key;
  return {
    keySpec,
    publicKey,
    async signDigest(digest) {
      const entry = { event, userID, credentialID, hashes: [toBase64(digest)], description: subject };
      const item = { digest, algorithm: defaultAlgorithm(keySpec) };
      const [signature] = await auditedChange(context, entry, () => signDigests(context, key, [item]));
      if (!signature) throw unavailable('KMS');
      return signature;
    },
  };
}
