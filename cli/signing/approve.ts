import { basename } from 'node:path';
import { defaultAlgorithm, signatureOid } from '../../lib/algorithms/algorithms.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { limits } from '../../lib/basics/limits.ts';
import { askSecret, givenSecret, promptSecret, secrets } from '../secrets.ts';
import type { Connection } from '../service/connection.ts';
import { note } from '../terminal/output.ts';
import { clearProgress, showProgress } from '../terminal/progress.ts';
import { COMMAND } from '../terminal/text.ts';
import { askInBrowser } from './browser-flow.ts';
import { callCsc, type Session } from './session.ts';

export interface Approval {
  /** One for each digest. */
  files: string[];
  pinFile?: string;
  otpFile?: string;
  sandbox?: Connection['sandbox'];
}

/** One approval for all the digests, then one request for their signatures. */
export async function approveAndSign(session: Session, approval: Approval, digests: Uint8Array[]) {
  const { baseUrl, credentialID, info, keySpec } = session;
  const hashes = digests.map(toBase64);
  const access =
    info.authMode === 'explicit'
      ? { token: session.token, SAD: await approveWithFactors(session, approval, hashes) }
      : { token: await approveInBrowser(session, approval, hashes), SAD: undefined };

  showProgress('Signing', 0, hashes.length);
  const { signatures } = await callCsc<{ signatures: string[] }>(baseUrl, 'signatures/signHash', {
    token: access.token,
    json: { credentialID, SAD: access.SAD, hash: hashes, signAlgo: signatureOid(defaultAlgorithm(keySpec)) },
    // A 503 gives the allowance back.
    repeatable: true,
  }).finally(clearProgress);
  return signatures.map((signature) => Buffer.from(signature, 'base64'));
}

async function approveWithFactors(session: Session, { pinFile, otpFile, sandbox }: Approval, hash: string[]) {
  const { baseUrl, token, credentialID, info, keySpec } = session;
  const sandboxPin = sandbox?.credentials.find((each) => each.credentialID === credentialID)?.pin;
  const askPin = async () => (await givenSecret(secrets.pin, pinFile)) ?? sandboxPin ?? promptSecret(secrets.pin);
  const PIN = info.PIN?.presence === 'true' ? await askPin() : undefined;
  // Authenticator apps show a code in two groups.
  const OTP = info.OTP?.presence === 'true' ? (await askSecret(secrets.otp, otpFile)).replace(/\s/g, '') : undefined;
  const hashAlgo = defaultAlgorithm(keySpec).hash.oid;
  const { SAD } = await callCsc<{ SAD: string }>(baseUrl, 'credentials/authorize', {
    token,
    json: { credentialID, numSignatures: hash.length, hash, hashAlgo, PIN, OTP },
    hints: [
      [/locked/, `An admin can unlock it: ${COMMAND} credential unlock ${credentialID}`],
      [/invalid_pin/, 'Nothing was signed. Five wrong tries in a row lock the credential.'],
      [/invalid_otp/, 'Nothing was signed. A code works once, so wait for the next one.'],
    ],
  });
  return SAD;
}

function approveInBrowser(session: Session, { files, sandbox }: Approval, hashes: string[]): Promise<string> {
  const { credentialID, keySpec } = session;
  if (sandbox) note("The sandbox's user, password and PINs are in its sandbox.json.");
  const documentDigests = hashes.map((hash, place) => ({ hash, label: labelOf(files[place] ?? '', files.length) }));
  const hashAlgorithmOID = defaultAlgorithm(keySpec).hash.oid;
  const details = [{ type: 'credential', credentialID, documentDigests, hashAlgorithmOID }];
  return askInBrowser(session, 'approve', { scope: 'credential', authorization_details: JSON.stringify(details) });
}

/** The file's name, cut to its share of the room that a request has for labels. */
export function labelOf(file: string, among: number): string {
  const room = Math.min(limits.labelLength, Math.floor(limits.labelBytes / among) - '"",'.length);
  const characters = [...basename(file)];
  const fits = (text: string) => Buffer.byteLength(JSON.stringify(text)) - 2 <= room;
  if (fits(characters.join(''))) return characters.join('');
  while (!fits(`${characters.join('')}…`)) characters.pop();
  return `${characters.join('')}…`;
}
