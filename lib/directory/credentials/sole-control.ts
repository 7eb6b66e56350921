import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { formatName } from '../../formats/certificates/names/format-name.ts';
import { parseName } from '../../formats/certificates/names/parse-name.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import { type Credential, isUnderSoleControl, type OwnerFactor } from '../../records/items/credential.ts';
import type { PolicyChanges } from './policy.ts';

// What an admin may no longer do once the owner has set a credential up. A check of a change must run on the item
// that the write replaces, so that it cannot be passed just before the owner's own write.

/** A list of what may change, so that a member which is added later is closed until somebody has thought about it. */
const openToAdmins = ['status', 'description', 'signatureQualifier', 'rawScope'];

export function checkAdminMayChange(
  credential: Credential,
  changed: string[],
  { requireDocuments }: PolicyChanges,
): void {
  // Turning it on only adds to the owner's control.
  const open = requireDocuments ? [...openToAdmins, 'requireDocuments'] : openToAdmins;
  const field = changed.find((name) => !open.includes(name));
  if (field && isUnderSoleControl(credential)) throw ownersAlone(field, `an admin cannot change ${field}`);
}

export function checkMaySelfSign(credential: Credential): void {
  if (fixedSubject(credential) !== undefined) throw ownersAlone('subject', 'it signs no self-signed certificate');
}

/** `additions` names the members of the request beside the subject. */
export function checkMaySignCsr(credential: Credential, subject: string, additions: string[]): void {
  const present = fixedSubject(credential);
  if (present === undefined) return;
  const [added] = additions;
  if (added) throw ownersAlone(added, `it signs no request with ${added}`);
  // Subjects are compared as they would be written, so another spelling of the same one passes.
  if (formatName(parseName(subject)) !== present)
    throw ownersAlone('subject', `it signs a request only for ${present}`);
}

export function checkKeepsSubject(credential: Credential, { subjectDN }: CertificateChain): void {
  const present = fixedSubject(credential);
  if (present !== undefined && present !== subjectDN) throw ownersAlone('subject', `its subject stays ${present}`);
}

/** A factor is set by the admin or by the owner, never by both. */
export function checkOwnerSets(
  { ownerSets = [], keyOrigin }: Pick<Credential, 'ownerSets' | 'keyOrigin'>,
  sent: Partial<Record<OwnerFactor, unknown>>,
): void {
  if (ownerSets.length > 0 && keyOrigin === 'adopted') {
    throw invalidParameter('ownerSets', 'a key that is adopted by keyArn could be adopted again, without its owner');
  }
  const twice = ownerSets.find((factor) => sent[factor]);
  if (twice) throw invalidParameter(twice, 'ownerSets leaves it to the owner');
}

function fixedSubject(credential: Credential): string | undefined {
  return isUnderSoleControl(credential) ? credential.chain?.subjectDN : undefined;
}

function ownersAlone(field: string, rule: string): Refusal {
  return new Refusal('conflict', `The credential is under its owner's sole control, so ${rule}`, { field });
}
