import { hashAlgorithms } from '../lib/basics/algorithms/algorithms.ts';
import { badInput } from './api/errors.ts';
import { type Members, requiredText } from './api/http.ts';
import type { Credential, HashOptions } from './api/types.ts';
import type { BrowserAsk } from './browser/code-flow.ts';
import { labelOf } from './browser/labels.ts';
import { askInBrowser } from './browser/wait.ts';
import type { Service } from './service.ts';
import type { Signer } from './signer/algorithm.ts';

/** The two versions of the API have different names for the same members. */
export function hashMembers<Hashes>({ version }: Service, { algorithm }: Signer, hashes: Hashes) {
  const { oid } = algorithm.hash;
  return version === 1 ? { hash: hashes, hashAlgo: oid } : { hashes, hashAlgorithmOID: oid };
}

/** Gets the owner's approval for exactly these hashes, which are in base64. Returns the SAD. */
export function approve(service: Service, signer: Signer, hashes: string[], options: HashOptions): Promise<string> {
  if (signer.credential.authMode === 'oauth2code')
    return askInBrowser(service, askFor(service, signer, hashes, options));
  return approveWithFactors(service, signer, hashes, options);
}

export async function sendCode(service: Service, { credentialID, otp }: Credential): Promise<void> {
  if (!otp?.online) throw badInput(`${credentialID} takes no code that the service sends.`);
  await (service.version === 1
    ? service.call('credentials/sendOTP', { credentialID })
    : service.call('credentials/getChallenge', { credentialID, authObjectID: otp.id }));
}

export async function approveWithFactors(service: Service, signer: Signer, hashes: string[], options: HashOptions) {
  const { credential } = signer;
  const { credentialID } = credential;
  for (const name of ['pin', 'otp'] as const) {
    if (credential[name]?.optional === false && !options[name])
      throw badInput(`${credentialID} needs the option ${name}.`);
  }
  async function answer(name: 'pin' | 'otp'): Promise<string | undefined> {
    const [factor, secret] = [credential[name], options[name]];
    if (!factor || typeof secret !== 'function') return factor && (secret as string | undefined);
    if (factor.online) await sendCode(service, credential);
    return secret(credential);
  }
  const labels = hashes.map((_, place) => labelOf(options.labels?.[place] ?? '', hashes.length));
  const sendsLabels = labels.some(Boolean) && (await service.supports('labels'));
  const PIN = await answer('pin');
  // Authenticator apps show a code in two groups.
  const OTP = (await answer('otp'))?.replace(/\s/g, '');
  const authData = [
    { id: credential.pin?.id, value: PIN },
    { id: credential.otp?.id, value: OTP },
  ].filter(({ value }) => value !== undefined);
  const request = {
    credentialID,
    numSignatures: hashes.length,
    ...hashMembers(service, signer, hashes),
    ...(service.version === 1 ? { PIN, OTP } : { authData }),
    description: options.description,
    labels: sendsLabels ? labels : undefined,
  };
  // A code may be spent although the answer is a 503, and would then count as a wrong guess.
  return requiredText(await service.call('credentials/authorize', request, { repeatable: !OTP }), 'SAD');
}

/** With `entries`, the hashes are those of whole files in SHA-256, and each entry brings its file and its terms. */
export function askFor(
  service: Service,
  signer: Signer,
  hashes: string[],
  { labels, description }: HashOptions,
  entries?: Members[],
): BrowserAsk {
  const { credentialID } = signer.credential;
  const documents = hashes.map((digest, place) => ({ digest, label: labelOf(labels?.[place] ?? '', hashes.length) }));
  const documentDigests = documents.map(({ digest, label }, place) => ({ hash: digest, label, ...entries?.[place] }));
  const hashAlgorithmOID = (entries ? hashAlgorithms.sha256 : signer.algorithm.hash).oid;
  const details = [{ type: 'credential', credentialID, documentDigests, hashAlgorithmOID }];
  const inUrl = hashes.map((hash) => Buffer.from(hash, 'base64').toString('base64url')).join();
  const common = { scope: 'credential', description };
  const plainAsk = {
    ...common,
    credentialID,
    numSignatures: String(hashes.length),
    ...hashMembers(service, signer, inUrl),
  };
  return {
    purpose: 'approve',
    documents,
    ask: { ...common, authorization_details: JSON.stringify(details) },
    plainAsk: entries ? undefined : plainAsk,
  };
}
