import { invalidParameter, missingParameter, Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import type { Terms } from '../../records/items/approval.ts';
import { type Credential, checkCanSign } from '../../records/items/credential.ts';
import { readTerms } from '../../records/items/document-terms.ts';

/** What a client asks to have approved. Without a count it asks for as many signatures as the credential allows. */
export type WantedTerms = Partial<
  Pick<Terms, 'count' | 'hashes' | 'hashTypes' | 'documentTerms' | 'labels' | 'summary'>
>;

export function checkSignatureCount(count: number): void {
  if (count < 1) throw new Refusal('signature_count_invalid', 'numSignatures must be at least 1');
}

export function hashCountMismatch(hashes: number, count: number): Refusal {
  return invalidParameter('numSignatures', `it is ${count}, but the number of hashes is ${hashes}`);
}

export function checkAuthMode({ authMode }: Credential, mode: Credential['authMode']): void {
  if (authMode === mode) return;
  const advice =
    mode === 'explicit'
      ? 'oauth2code: its owner approves in a browser, through oauth2/authorize'
      : 'explicit: authorize it through credentials/authorize';
  throw new Refusal('wrong_auth_mode', `The credential's authorization mode is ${advice}`);
}

/** The terms that this credential may be approved for in this mode, checked before any PIN or OTP is looked at. */
export function grantableTerms(
  credential: Credential,
  mode: Credential['authMode'],
  { count, hashes, hashTypes, documentTerms, labels, summary }: WantedTerms,
): Omit<Terms, 'endsAt'> {
  checkAuthMode(credential, mode);
  checkCanSign(credential);
  const granted = count ?? credential.multisign;
  checkSignatureCount(granted);
  if (granted > credential.multisign) {
    const message = `Numbers of signatures is too high: the credential allows ${credential.multisign} at a time`;
    throw new Refusal('signature_count_too_high', message);
  }
  checkShown(credential, documentTerms);
  if (needsHashes(credential) && !hashes && !summary) throw missingParameter('hashes', 'array');
  if (hashes) {
    const restMayFollow = acceptsLateHashes(credential) && hashes.length < granted;
    if (hashes.length !== granted && !restMayFollow) throw hashCountMismatch(hashes.length, granted);
  }
  return {
    count: granted,
    hashes,
    hashTypes,
    documentTerms,
    labels: labels?.some(Boolean) ? labels : undefined,
    summary,
  };
}

export function areAllShown(documentTerms: (string | null | undefined)[] = [null]): boolean {
  return documentTerms.every((text) => readTerms(text)?.shown);
}

export function checkShown({ requireDocuments }: Credential, documentTerms?: (string | null | undefined)[]): void {
  if (!requireDocuments || areAllShown(documentTerms)) return;
  const rule =
    'The credential has requireDocuments, so it signs only files that its owner can open on the approval page';
  throw new Refusal('invalid_parameter', `${rule}. Push each as document, and sign it through signDoc`);
}

export function checkLabelsFit(labels: string[] | undefined, field: string): void {
  if (!labels || Buffer.byteLength(JSON.stringify(labels)) <= limits.labelBytes) return;
  throw invalidParameter(field, `the labels may take ${limits.labelBytes} bytes together`);
}

export function needsHashes({ SCAL, passkey }: Credential): boolean {
  return SCAL === '2' || passkey;
}

/** Hashes that a person saw on the approval page are never swapped for others, whatever the SCAL. */
export function acceptsLateHashes({ SCAL, authMode }: Credential): boolean {
  return SCAL === '1' && authMode === 'explicit';
}
