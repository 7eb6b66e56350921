import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { ProfileView } from '../../../functions/admin/profiles.ts';
import { mentions } from '../../../lib/formats/certificates/names/subject-template.ts';
import { type AdminApi, pathOf } from '../../service/admin-api.ts';
import { warn } from '../../terminal/output.ts';

const isInUse = ({ status, revocation }: CredentialView) => status === 'enabled' && !revocation;

/**
 * Gives each of a user's credentials with another name a successor, and returns those with `name` that are new or wait
 * for their owner. It looks at what is there and does only what is missing, so it is safe to repeat at any point.
 */
export async function makeSuccessors(api: AdminApi, userID: string, name: string): Promise<CredentialView[]> {
  const listed = await api.list<CredentialView>('credentials', { userID });
  const leftOver = listed.filter((each) => isLeftOver(each, listed));
  for (const each of leftOver) await discard(api, each);
  const held = new Map(
    listed.filter((each) => isInUse(each) && !leftOver.includes(each)).map((each) => [each.credentialID, each]),
  );
  // What an earlier run made with this name may still need its invitation.
  const successors = new Map([...held].filter(([, each]) => each.waitsForOwner && !mayHaveAnotherName(each, name)));

  for (const old of [...held.values()].filter((each) => mayHaveAnotherName(each, name))) {
    const obstacle = await whyNotReplaceable(api, old);
    if (obstacle) {
      warn(`${old.credentialID} keeps the name that it has, because ${obstacle}. Make a new one, and disable it.`);
      continue;
    }
    const json = { userID, replaces: old.credentialID, ...settingsOf(old) };
    const successor = await api.call<CredentialView>('POST', 'credentials', { json });
    successors.set(successor.credentialID, successor);
    if (!old.waitsForOwner) continue;
    // Otherwise the invitation would have the person set up both.
    await discard(api, old);
    held.delete(old.credentialID);
  }
  return [...successors.values()].map((each) =>
    held.has(each.replaces ?? '') ? each : { ...each, replaces: undefined },
  );
}

/** The service knows only the names that the user has had, and an imported certificate may spell them otherwise. */
function mayHaveAnotherName(
  { nameIsOutdated, certificateProfile, certificate }: CredentialView,
  name: string,
): boolean {
  return nameIsOutdated ?? (!certificateProfile && !mentions(certificate?.subjectDN ?? '', name));
}

/** One that an earlier run began to discard, or a successor that will not do while the old one is there to copy. */
function isLeftOver(credential: CredentialView, all: CredentialView[]): boolean {
  const { replaces, waitsForOwner, revocation, nameIsOutdated } = credential;
  if ((replaces || waitsForOwner) && revocation?.reason === 'superseded') return true;
  const hasPredecessor = all.some((each) => each.credentialID === replaces && isInUse(each));
  return hasPredecessor && (nameIsOutdated || !isInUse(credential));
}

/** For a credential that has never been able to sign. */
async function discard(api: AdminApi, { credentialID }: CredentialView): Promise<void> {
  await api.call('POST', pathOf('credentials', credentialID, 'revoke'), { json: { reason: 'superseded' } });
  await api.call('DELETE', pathOf('credentials', credentialID));
}

async function whyNotReplaceable(api: AdminApi, old: CredentialView): Promise<string | undefined> {
  const { certificateProfile, hasPin, totp, ownerSets = [] } = old;
  if (!certificateProfile) return 'it has no certificate profile';
  const isSetByAdmin = (hasPin && !ownerSets.includes('pin')) || (totp && !ownerSets.includes('totp'));
  if (isSetByAdmin) return 'an admin set its PIN or its authenticator app';
  const { subject } = await api.call<ProfileView>('GET', pathOf('certificate-profiles', certificateProfile));
  return subject.includes('{name}') ? undefined : "its profile's subject has no {name}";
}

/** What the old one lacks is sent as `null`, so that the profile's default does not come in its place. */
function settingsOf(old: CredentialView) {
  const { certificateProfile, keySpec, authMode, SCAL, multisign, passkey, requireDocuments, rawScope } = old;
  const { ownerSets = null, otp = null, description = null, signatureQualifier = null } = old;
  return {
    ...{ certificateProfile, keySpec, authMode, SCAL, multisign, passkey, requireDocuments, rawScope },
    ...{ ownerSets, otp, description, signatureQualifier, pin: null, totp: false },
  };
}
