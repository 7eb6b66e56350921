import { cleanUp } from '../../aws/runtime/context.ts';
import { modify } from '../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { INVITATION_PATH } from '../../basics/page-paths.ts';
import { isNewcomer, type User, userKey, withoutInvitation } from '../../records/items/user.ts';
import { mailLink } from '../../records/messages/mail-link.ts';
import { checkReachable } from '../../records/messages/send.ts';
import { writeToken } from '../../records/tokens/claims.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import type { InvitationClaims } from '../users/passkey-invitation.ts';
import { userMember } from '../users/users.ts';

/** A user has one open invitation of either kind, so a new one withdraws the last. A mailed link is not returned. */
export async function inviteSigner(
  context: ActorContext,
  userID: string,
  { send = false }: { send?: boolean },
): Promise<{ url?: string; sentTo?: string; expiresAt: number }> {
  const id = randomId();
  const expiresAt = epochSeconds() + context.settings.lifetimes.invitation;
  const token = await writeToken<InvitationClaims>(context, { use: 'onboarding', exp: expiresAt, id, user: userID });
  const entry = {
    event: 'invitation.created',
    description: send ? 'mailed' : `handed to the ${context.actor.role}`,
  } as const;
  const user = await changeMember(context, userMember(userID), entry, (stored) => {
    if (stored.status !== 'enabled') throw new Refusal('conflict', 'The user is disabled. Enable them first');
    if (send) checkReachable(context, 'email', stored);
    return { ...stored, invitation: fingerprint(id), invitationExpiresAt: expiresAt };
  });
  const url = `${context.settings.baseUrl}${INVITATION_PATH}?invitation=${token}`;
  if (!send) return { url, expiresAt };
  try {
    await mailLink(context, user, isNewcomer(user) ? 'invitation' : 'returning', url, expiresAt);
  } catch (error) {
    // Otherwise it would show as open although nobody has its link, and an import would not send it again.
    const withdraw = (stored: User) => (stored.invitation === user.invitation ? withoutInvitation(stored) : stored);
    await cleanUp(context, 'withdraw an invitation', (fresh) => modify(fresh, userKey(userID), withdraw));
    throw error;
  }
  return { sentTo: user.email, expiresAt };
}
