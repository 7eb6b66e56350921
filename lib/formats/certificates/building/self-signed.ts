import { invalidParameter } from '../../../basics/errors.ts';
import type { SubjectKey } from '../reading/types.ts';
import { buildCertificate, DAY_MS } from './build.ts';
import { signerOf } from './signer.ts';

const MAX_DAYS = 36_500;

/**
 * Makes a signing certificate, in DER, that is its own trust anchor. pdfsig calls an anchor trusted only if it has
 * keyCertSign. That is left out, because trusting a trial certificate would then let its holder issue any other.
 */
export async function createSelfSigned(key: SubjectKey, subject: string, days: number): Promise<Uint8Array> {
  if (!Number.isInteger(days) || days < 1 || days > MAX_DAYS) {
    throw invalidParameter('days', `it must be a whole number from 1 to ${MAX_DAYS}`);
  }
  const notAfter = new Date(Date.now() + days * DAY_MS);
  return buildCertificate(
    { subject, publicKey: key.publicKey, role: 'signer', notAfter },
    { ...signerOf(key), name: subject },
  );
}
