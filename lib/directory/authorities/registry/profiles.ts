import type { Context } from '../../../aws/runtime/context.ts';
import { seal } from '../../../aws/secrets/sealing.ts';
import { listAll } from '../../../aws/store/query.ts';
import { readItem } from '../../../aws/store/read.ts';
import { invalidParameter } from '../../../basics/errors.ts';
import { checkSubjectTemplate } from '../../../formats/certificates/names/subject-template.ts';
import { authorityKey, BUILT_IN } from '../../../records/items/authority.ts';
import {
  type CertificateProfile,
  type CredentialDefaults,
  profileKey,
  profilePinPlace,
} from '../../../records/items/certificate-profile.ts';
import { twoCodes } from '../../../signing/factor-checks/online-code.ts';
import { checkAuthModeSuits } from '../../credentials/policy.ts';
import type { ActorContext } from '../../editing/actor.ts';
import { type Changes, changedNames, withChanges } from '../../editing/changes.ts';
import { changeMember, createMember, type Member } from '../../editing/members.ts';

type ProfileFields = Omit<CertificateProfile, 'collection' | 'id' | 'createdAt' | 'credential'>;

/** `credential.pin` is in the clear here. */
export type ProfileChanges = Changes<ProfileFields> & { credential?: Changes<CredentialDefaults> };

export type NewProfile = ProfileChanges &
  Pick<CertificateProfile, 'id' | 'authority' | 'subject' | 'validity'> & {
    credential: Pick<CredentialDefaults, 'rawScope'>;
  };

const usual = { status: 'enabled', renew: true, selfService: false, perUser: 1 } as const;
/** Without a PIN, `explicit` would let applications sign unasked, so that has to be chosen. */
const usualCredential = { keySpec: 'RSA_3072', authMode: 'oauth2code' } as const;

export const NO_SPARES_OF_SPEC =
  "Spare keys are kept only of the profile's present keySpec, and only while it has keyOnDemand. Any other " +
  'credential with a key on demand may wait five minutes each time that it wakes.';

export function profileMember(id: string): Member<CertificateProfile> {
  return { kind: 'profile', key: profileKey(id), subject: { target: id } };
}

export async function createProfile(context: ActorContext, fields: NewProfile): Promise<CertificateProfile> {
  const { id, authority, subject, validity } = fields;
  const credential = { ...usualCredential, rawScope: fields.credential.rawScope };
  const start = { ...usual, id, authority, subject, validity, credential, createdAt: new Date().toISOString() };
  const profile = await changed(context, { collection: 'profile', ...start }, fields);
  return createMember(context, profileMember(id), profile);
}

export function updateProfile(context: ActorContext, id: string, changes: ProfileChanges) {
  return changeMember(context, profileMember(id), changedNames(changes), async (old) => {
    const profile = await changed(context, old, changes);
    const keepsSpares = profile.keyOnDemand && profile.credential.keySpec === old.credential.keySpec;
    if (old.keyOnDemand && !keepsSpares) context.warnings.add(NO_SPARES_OF_SPEC);
    return profile;
  });
}

/** The members of `credential` change one by one, so that a new `multisign` cannot drop a factor unnoticed. */
async function changed(context: Context, old: CertificateProfile, changes: ProfileChanges) {
  const { credential: { pin, ...plain } = {}, ...fields } = changes;
  if (fields.subject !== undefined) checkSubjectTemplate(fields.subject);
  if (fields.authority !== undefined) await checkAuthority(context, fields.authority);
  const sealedPin = pin && (await seal(context, profilePinPlace(old.id), Buffer.from(pin)));
  const credential = withChanges(old.credential, { ...plain, pin: sealedPin });
  checkAuthModeSuits(credential, 'credential.');
  if (credential.otp && (credential.totp || credential.ownerSets?.includes('totp'))) throw twoCodes('credential.otp');
  const twice = credential.ownerSets?.find((factor) => credential[factor]);
  if (twice) throw invalidParameter(`credential.${twice}`, 'ownerSets leaves it to the owner');
  const profile = { ...withChanges<CertificateProfile>(old, fields), credential };
  if (profile.keyOnDemand && !profile.renew) {
    throw invalidParameter('renew', 'with keyOnDemand a credential outlasts its certificates, so it cannot be false');
  }
  return profile;
}

async function checkAuthority(context: Context, id: string): Promise<void> {
  if (id === BUILT_IN) {
    if (context.settings.builtInCa) return;
    throw invalidParameter('authority', 'this deployment has no built-in CA. Set the prop builtInCa and deploy again');
  }
  if (await readItem(context, authorityKey(id))) return;
  throw invalidParameter('authority', 'the authority was not found. Create it first');
}

export function allProfiles(context: Context): Promise<CertificateProfile[]> {
  return listAll(context, 'profile');
}
