import { X509Certificate } from 'node:crypto';
import { isRefusal, Refusal } from '../lib/basics/errors.ts';
import { SHORT_LIVED_SECONDS } from '../lib/basics/limits.ts';
import { badAnswer, badInput, isUnsupported } from './api/errors.ts';
import { type Members, textOf, textsOf } from './api/http.ts';
import type { Credential, Factor } from './api/types.ts';
import type { Service } from './service.ts';

async function listIds(service: Service, onlyValid: boolean): Promise<string[]> {
  const ids = new Set<string>();
  const seen = new Set<string | undefined>();
  for (let pageToken: string | undefined; !seen.has(pageToken); ) {
    seen.add(pageToken);
    const page = await service.call('credentials/list', { userID: service.options.userID, onlyValid, pageToken });
    for (const id of textsOf(page.credentialIDs)) ids.add(id);
    pageToken = textOf(page.nextPageToken);
  }
  return [...ids];
}

/** Not every service knows `onlyValid`, so each credential is judged here too. */
export async function usableCredentials(service: Service): Promise<Credential[]> {
  const usable: Credential[] = [];
  for (const id of await listIds(service, true)) {
    try {
      usable.push(await readCredential(service, id));
    } catch (error) {
      if (!isRefusal(error) || !/^(credential|certificate)_/.test(error.reason)) throw error;
    }
  }
  return usable;
}

export async function findCredential(service: Service, credentialID: string | undefined): Promise<Credential> {
  const { userID } = service.options;
  if (credentialID !== undefined) {
    // The client's token may open the credentials of many users.
    if (userID === undefined || (await listIds(service, false)).includes(credentialID)) {
      return readCredential(service, credentialID);
    }
    throw new Refusal('credential_unknown', `${userID} has no credential ${credentialID}.`);
  }
  const [first, ...others] = await usableCredentials(service);
  if (!first) throw new Refusal('credential_unknown', `${userID ?? 'The user'} has no credential that can sign.`);
  if (others.length === 0) return first;
  throw badInput(`${others.length + 1} credentials can sign. Choose among credentials(), and pass credentialID.`);
}

/** Whether its certificate is short-lived, and past half of its time. */
export function isRunningOut({ certificates: [leaf] = [] }: Partial<Credential>): boolean {
  try {
    const { validFrom, validTo } = new X509Certificate(leaf ?? '');
    const [from, to] = [Date.parse(validFrom), Date.parse(validTo)];
    return to - from <= SHORT_LIVED_SECONDS * 1000 && Date.now() > (from + to) / 2;
  } catch {
    // Signing says what is wrong with it.
    return false;
  }
}

async function readCredential(service: Service, credentialID: string): Promise<Credential> {
  const ask = (certInfo: boolean) =>
    service.call('credentials/info', { credentialID, certificates: 'chain', certInfo, authInfo: true });
  const info = await ask(true).catch((error) => (isUnsupported(error) ? ask(false) : Promise.reject(error)));
  const [key, cert, auth]: Members[] = [Object(info.key), Object(info.cert), Object(info.auth)];
  const certificates = textsOf(cert?.certificates).map((text) => Buffer.from(text, 'base64'));
  const leaf = usableLeaf(credentialID, certificates, key?.status, cert?.status);
  const mode = auth?.mode ?? info.authMode;
  return {
    credentialID,
    description: textOf(info.description),
    subjectDN: textOf(cert?.subjectDN) ?? (leaf.subject ?? '').split('\n').reverse().join(','),
    certificates,
    authMode: mode === 'oauth2code' || mode === 'implicit' ? mode : 'explicit',
    multisign: Number(info.multisign) || 1,
    algorithms: textsOf(key?.algo),
    ...(Array.isArray(auth?.objects) ? factorsOfV2(auth.objects.map(Object)) : factorsOfV1(info)),
  };
}

function usableLeaf(id: string, certificates: Buffer[], keyStatus: unknown, status: unknown): X509Certificate {
  const [leaf] = certificates.map((der) => {
    try {
      return new X509Certificate(der);
    } catch (cause) {
      throw badAnswer(`A certificate of ${id} cannot be read.`, cause);
    }
  });
  // One with a key on demand has a status, but gets no certificate while it cannot sign.
  if (!leaf && !status) throw new Refusal('certificate_missing', `${id} has no certificate yet.`);
  const whose = `The certificate of ${id}`;
  if (status === 'revoked' || status === 'suspended')
    throw new Refusal('certificate_revoked', `${whose} is ${status}.`);
  if (keyStatus === 'disabled') throw new Refusal('credential_disabled', `${id} is disabled.`);
  if (!leaf) throw new Refusal('certificate_missing', `The service gave no certificate for ${id}. It may be locked.`);
  if (status === 'valid') return leaf;
  if (status === 'expired' || Date.parse(leaf.validTo) < Date.now()) {
    throw new Refusal('certificate_expired', `${whose} has expired.`);
  }
  if (Date.parse(leaf.validFrom) > Date.now())
    throw new Refusal('certificate_not_yet_valid', `${whose} is not valid yet.`);
  return leaf;
}

type Factors = Pick<Credential, 'pin' | 'otp'>;

function factorsOfV1(info: Members): Factors {
  const [pin, otp] = ['PIN', 'OTP'].map((id): Factor | undefined => {
    const { presence, type } = Object(info[id]);
    if (!['true', 'optional'].includes(String(presence))) return undefined;
    return { id, optional: presence === 'optional', online: type === 'online' };
  });
  return { pin, otp };
}

/** In v2 `PIN` and `OTP` are only customary ids, and the type says how an object is answered. */
function factorsOfV2(objects: Members[]): Factors {
  const typed = objects.filter(({ type }) => type === 'Password' || type === 'ChallengeResponse');
  const isCode = ({ type, id, generator }: Members) =>
    type === 'ChallengeResponse' || /otp/i.test(`${id} ${generator}`);
  const [pin, otp] = [typed.find((object) => !isCode(object)), typed.find(isCode)].map(
    (object) => object && { id: String(object.id), optional: false, online: object.type === 'ChallengeResponse' },
  );
  return { pin, otp };
}
