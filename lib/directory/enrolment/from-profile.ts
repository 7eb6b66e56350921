import { randomUUID } from 'node:crypto';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { unsealStored } from '../../aws/secrets/sealing.ts';
import { listDirectory } from '../../aws/store/query.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { commonNameOf, formatName } from '../../formats/certificates/names/format-name.ts';
import { parseName } from '../../formats/certificates/names/parse-name.ts';
import { fillSubjectTemplate } from '../../formats/certificates/names/subject-template.ts';
import { type CertificateProfile, profileKey, profilePinPlace } from '../../records/items/certificate-profile.ts';
import { credentialKey, type OnDemand } from '../../records/items/credential.ts';
import { userKey } from '../../records/items/user.ts';
import { openAuthority } from '../authorities/registry/open.ts';
import { NO_SPARES_OF_SPEC, profileMember } from '../authorities/registry/profiles.ts';
import { pursueOrder } from '../certificates/order.ts';
import { deleteCredential } from '../credentials/delete.ts';
import { enrol, type NewCredential } from '../credentials/enrol.ts';
import { listNameOf, type Reminder, withReminder } from '../credentials/reminders.ts';
import { checkReplaceable } from '../credentials/replacement.ts';
import type { ActorContext } from '../editing/actor.ts';
import { deleteMember } from '../editing/members.ts';

export type ProfileRequest = Partial<NewCredential> & { userID: string; certificateProfile: string; replaces?: string };

/**
 * Makes a user a credential and has the profile's CA certify it. If the CA is slow or down, the credential comes back
 * with `issuance.order` open, and maintenance goes on with it. If the CA says no, the credential is deleted again.
 * With a key on demand, it has neither key nor certificate yet.
 * A caller that must be safe to repeat can choose the `credentialID` beforehand, and look for it first.
 */
export async function enrolFromProfile(context: ActorContext, request: ProfileRequest, credentialID = randomUUID()) {
  const { certificateProfile, replaces, ...wanted } = request;
  const found = await readSnapshot(context, [profileKey(certificateProfile), userKey(wanted.userID)]);
  const [profile, user] = [found.get(profileKey(certificateProfile)), found.get(userKey(wanted.userID))];
  if (!profile) throw invalidParameter('certificateProfile', 'the profile was not found. Create it first');
  if (profile.status !== 'enabled') throw invalidParameter('certificateProfile', 'the profile is disabled');
  if (!user) throw invalidParameter('userID', 'the user was not found. Create it first');
  if (replaces) await checkReplaceable(context, user, replaces);
  const subject = fillSubjectTemplate(profile.subject, user);
  await openAuthority(context, profile.authority, { forNewOrder: true });
  const fields = await withDefaults(context, profile, wanted);

  const onDemand = profile.keyOnDemand ? idleAtFirst(context, profile, subject, fields) : undefined;
  const issuance = { subject, certificates: [], order: onDemand ? undefined : { since: epochSeconds() } };
  const origin = { credentialID, certificateProfile, issuance, replaces, onDemand };
  return withReminder(context, origin, async () => {
    const { credential: bare, otpauthUri } = await enrol(context, fields, origin);
    if (onDemand) return { credential: bare, otpauthUri };
    const { credential, refusal } = await pursueOrder(context, { ...bare, ...origin }, profile);
    if (!refusal) return { credential, otpauthUri };
    await cleanUp(context, 'undo an enrolment', (fresh) => deleteCredential({ ...context, ...fresh }, credentialID));
    throw refusal;
  });
}

function idleAtFirst(context: Context, profile: CertificateProfile, subject: string, wanted: NewCredential): OnDemand {
  if (wanted.keyArn)
    throw invalidParameter('keyArn', 'the profile has keyOnDemand, so no key lasts and none is adopted');
  if (wanted.keySpec !== profile.credential.keySpec) context.warnings.add(NO_SPARES_OF_SPEC);
  const name = parseName(subject);
  return { names: { subjectDN: formatName(name), commonName: commonNameOf(name) }, released: [] };
}

async function withDefaults(
  context: Context,
  { id, credential: { pin, keySpec, ...defaults } }: CertificateProfile,
  wanted: Omit<ProfileRequest, 'certificateProfile'>,
): Promise<NewCredential> {
  return {
    ...defaults,
    // A key that is adopted has its spec already.
    keySpec: wanted.keyArn === undefined ? keySpec : undefined,
    pin: pin && (await unsealStored(context, profilePinPlace(id), pin)).toString(),
    ...Object.fromEntries(Object.entries(wanted).filter(([, value]) => value !== undefined)),
    userID: wanted.userID,
  };
}

/** Refused while credentials need the profile for their renewal. */
export async function deleteProfile(context: ActorContext, id: string): Promise<void> {
  let pageToken: string | undefined;
  do {
    const page = await listDirectory<Reminder>(context, 'byOwner', listNameOf(id), { pageToken });
    const keys = page.items.map(({ credentialID }) => credentialKey(credentialID));
    const found = await readSnapshot(context, keys);
    const user = keys.map(found.get).find((each) => each && (!each.revoked || each.issuance?.order));
    if (user) {
      const advice = 'Delete or revoke its credentials first, or disable the profile';
      throw new Refusal('conflict', `The credential ${user.credentialID} uses this profile. ${advice}`);
    }
    pageToken = page.nextPageToken;
  } while (pageToken);
  await deleteMember(context, profileMember(id));
}
