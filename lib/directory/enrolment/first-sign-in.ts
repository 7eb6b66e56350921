import { type Claims, newUserFrom, notLinked, subjectIn, userFor } from '../../access/sign-in/provider-claims.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { modify } from '../../aws/store/write.ts';
import { backOff } from '../../basics/backoff.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { fillSubjectTemplate } from '../../formats/certificates/names/subject-template.ts';
import { auditRefusal } from '../../records/audit/record.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { waitsForOwner } from '../../records/items/credential.ts';
import { identityLink, linkedUser } from '../../records/items/links.ts';
import type { Provider } from '../../records/items/provider.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { checkReachable } from '../../records/messages/send.ts';
import { actingAs } from '../editing/actor.ts';
import { asOwner } from '../owner-secrets/owner-factors.ts';
import { findLookAlike } from '../users/look-alikes.ts';
import { createUser } from '../users/users.ts';
import { enrolFirst } from './first-credential.ts';
import { inviteSigner } from './invite.ts';

const TRIES = 6;

/** For claims that this function has had from the provider itself. A user who exists is never linked here. */
export async function findOrCreateUser(context: Context, provider: Provider, claims: Claims): Promise<User> {
  const identity = { provider: provider.id, subject: subjectIn(provider, claims) };
  const isLinked = async () => (await linkedUser(context, identityLink(identity))) !== undefined;
  if (!provider.createUsers || (await isLinked())) return userFor(context, provider, claims);

  const { certificateProfile } = provider.createUsers;
  try {
    const fields = newUserFrom(identity.subject, claims);
    await checkFits(context, certificateProfile, fields);
    const twin = await findLookAlike(context, fields.userID);
    if (twin) throw new Refusal('conflict', 'A user with almost the same id exists');
    const self = actingAs(context, { role: 'owner', userID: fields.userID });
    return await createUser(self, { ...fields, identities: [identity], owedCredential: certificateProfile });
  } catch (error) {
    if (!isRefusal(error, 'conflict', 'invalid_parameter')) throw error;
    // A parallel sign-in of the same person came first.
    if (await isLinked()) return userFor(context, provider, claims);
    throw notLinked(`The provider ${provider.id} could make no user for this sign-in. ${error.message}`);
  }
}

/** So that no user is made who could get no credential. */
async function checkFits(context: Context, id: string, fields: ReturnType<typeof newUserFrom>): Promise<void> {
  const profile = await readItem(context, profileKey(id));
  if (profile?.status !== 'enabled') throw new Refusal('conflict', `The profile ${id} is disabled or deleted`);
  fillSubjectTemplate(profile.subject, fields);
  if (profile.credential.otp) checkReachable(context, profile.credential.otp, fields);
}

/**
 * Makes the credential that a new user is owed. After an outage the next sign-in tries again. If it waits for its
 * owner, an invitation is mailed, and where that cannot be done its link is returned.
 */
export async function settleOwedCredential(context: Context, user: User): Promise<string | undefined> {
  const { userID, owedCredential } = user;
  if (!owedCredential) return undefined;
  const credential = await firstCredential(context, user, owedCredential);
  let isSettler = false;
  await modify(context, userKey(userID), (stored) => {
    isSettler = stored.owedCredential !== undefined;
    return { ...stored, owedCredential: undefined };
  });
  if (!isSettler || !credential || !waitsForOwner(credential)) return undefined;
  const invite = (send: boolean) => inviteSigner(asOwner(context, user), userID, { send });
  return (await invite(true).catch(() => invite(false))).url;
}

/** Undefined when it was refused. That is not tried again, because each refusal by a CA costs a key. */
async function firstCredential(context: Context, user: User, certificateProfile: string) {
  const { userID } = user;
  for (let attempt = 1; ; attempt++) {
    try {
      return (await enrolFirst(asOwner(context, user), { userID, certificateProfile })).credential;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (error.reason !== 'unavailable') {
        await auditRefusal(context, { operation: 'first-credential', userID }, error.reason);
        return undefined;
      }
      // Without a cause it is no outage: a parallel sign-in is making the credential.
      if (error.cause || attempt === TRIES) throw error;
      await backOff(attempt, 200, 2000);
    }
  }
}
