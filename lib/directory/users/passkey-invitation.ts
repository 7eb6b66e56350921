import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { type User, userKey, withoutInvitation, withSignInsEnded } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import { decryptLiveClaims, writeToken } from '../../records/tokens/claims.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeMember, notFound } from '../editing/members.ts';
import { userMember } from './users.ts';

export interface InvitationClaims {
  /** The first registers a passkey, and the second sets a signer up. Neither link opens the other's page. */
  use: 'invitation' | 'onboarding';
  exp: number;
  id: string;
  user: string;
}

/** An invitation that is open now. */
export interface Invitation {
  user: User;
  fingerprint: string;
}

/** A user has one open invitation, so a new one withdraws the last. */
export async function invite(context: ActorContext, userID: string): Promise<{ token: string; expiresAt: number }> {
  const id = randomId();
  const exp = epochSeconds() + context.settings.lifetimes.passkeyInvitation;
  await changeMember(context, userMember(userID), { event: 'passkey.invited' }, (user) => {
    if (user.passkeys.length < limits.passkeys)
      return { ...user, invitation: fingerprint(id), invitationExpiresAt: exp };
    throw new Refusal('conflict', `The user has ${limits.passkeys} passkeys. Remove one first`);
  });
  const token = await writeToken<InvitationClaims>(context, { use: 'invitation', exp, id, user: userID });
  return { token, expiresAt: exp };
}

/** Whether the user had one makes no difference, so that a script need not look first. */
export async function withdrawInvitation(context: ActorContext, userID: string): Promise<void> {
  await changeMember(context, userMember(userID), { event: 'invitation.withdrawn' }, withoutInvitation);
}

export async function readInvitation(
  context: Context,
  token: string | undefined,
  use: InvitationClaims['use'] = 'invitation',
): Promise<Invitation> {
  const claims = await decryptLiveClaims<InvitationClaims>(context, token, use);
  const user = claims && (await readItem(context, userKey(claims.user)));
  if (!claims || user?.status !== 'enabled' || user.invitation !== fingerprint(claims.id)) throw invitationInvalid();
  return { user, fingerprint: user.invitation };
}

export function invitationInvalid(): Refusal {
  return new Refusal('invitation_invalid', 'The invitation has expired, was used or was withdrawn');
}

/** A passkey is removed because it may be lost, so the sign-ins that it may have made end too. */
export async function removePasskey(context: ActorContext, userID: string, id: string): Promise<void> {
  const changed = await changeMember(context, userMember(userID), { event: 'passkey.removed', target: id }, (user) => {
    const passkeys = user.passkeys.filter((passkey) => passkey.id !== id);
    if (passkeys.length === user.passkeys.length) throw notFound('passkey');
    return withSignInsEnded({ ...user, passkeys });
  });
  await notify(context, changed, 'passkey_removed');
}
