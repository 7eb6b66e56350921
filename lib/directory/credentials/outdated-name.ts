import { fillsTemplate, mentions } from '../../formats/certificates/names/subject-template.ts';
import type { CertificateProfile } from '../../records/items/certificate-profile.ts';
import { type Credential, namesOf } from '../../records/items/credential.ts';
import type { User } from '../../records/items/user.ts';

/** Whether the credential would go on signing under a name that its user no longer has. */
export function hasOutdatedName(credential: Credential, user: User, profile?: CertificateProfile): boolean {
  const { status, revoked, issuance } = credential;
  const { name, formerNames = [] } = user;
  const signsAs = namesOf(credential);
  if (status !== 'enabled' || revoked || !name || signsAs?.commonName === name) return false;
  if (profile?.subject.includes('{name}') && issuance) return !fillsTemplate(issuance.subject, profile.subject, name);
  // One name may be part of another, as when a second surname is added.
  const longestFirst = [name, ...formerNames].sort((one, other) => other.length - one.length);
  return (longestFirst.find((each) => signsAs && mentions(signsAs.subjectDN, each)) ?? name) !== name;
}

export const OUTDATED_NAME =
  'The credential goes on signing under an old name of its user. Replace it with "user rename", or disable it.';
