import { randomUUID } from 'node:crypto';
import { cleanUp } from '../../aws/runtime/context.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { isRefusal, unavailable } from '../../basics/errors.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { userKey } from '../../records/items/user.ts';
import { credentialsFrom, releasePlace, reservePlace } from '../credentials/per-user-limit.ts';
import type { ActorContext } from '../editing/actor.ts';
import { enrolFromProfile, type ProfileRequest } from './from-profile.ts';

/**
 * Makes a user a credential of a profile unless they have one, or with `replaces` unless that has a successor, also
 * when requests run in parallel. While another request is making it, this one fails as unavailable.
 */
export async function enrolFirst(
  context: ActorContext,
  request: ProfileRequest,
): Promise<{ credential: Credential; otpauthUri?: string; isNew: boolean }> {
  const keys = { user: userKey(request.userID), profile: profileKey(request.certificateProfile) };
  const found = await readSnapshot(context, [keys.user, keys.profile]);
  const [user, profile] = [found.get(keys.user), found.get(keys.profile)];
  const credentialID = randomUUID();
  const make = async () => ({ ...(await enrolFromProfile(context, request, credentialID)), isNew: true });
  // It says which of the two is missing.
  if (!user || !profile) return make();

  const place = { id: request.replaces ? `successor of ${request.replaces}` : profile.id, perUser: 1 };
  try {
    await reservePlace(context, user, place, credentialID);
    return await make();
  } catch (error) {
    if (isRefusal(error, 'conflict') && error.field === 'perUser') {
      const reserved = (await readItem(context, keys.user))?.reservations?.filter((each) => each.profile === place.id);
      const ids = [
        ...(reserved ?? []).map((each) => each.credentialID),
        ...(await credentialsFrom(context, user, place)),
      ];
      const held = await readSnapshot(context, ids.map(credentialKey));
      const credential = ids.map((id) => held.get(credentialKey(id))).find(Boolean);
      if (credential) return { credential, isNew: false };
      throw unavailable('The credential, which another request is making,');
    }
    await cleanUp(context, 'release a place', async (fresh) => {
      if (!(await readItem(fresh, credentialKey(credentialID)))) await releasePlace(fresh, user, credentialID);
    });
    throw error;
  }
}
