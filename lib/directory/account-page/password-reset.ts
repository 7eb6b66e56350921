import { sealPassword } from '../../access/sign-in/password-hash.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import { decryptLiveClaims } from '../../records/tokens/claims.ts';
import { changeMember } from '../editing/members.ts';
import { chosenSecret } from '../owner-secrets/chosen-secrets.ts';
import { asOwner } from '../owner-secrets/owner-factors.ts';
import { userMember } from '../users/users.ts';

// The authorization function holds the key of tokens, so a link counts only while the user's record lists it.

export interface ResetClaims {
  use: 'password-reset';
  exp: number;
  id: string;
  user: string;
}

/** A link that works now. */
export interface Reset {
  user: User;
  id: string;
}

/** Whatever ends the user's sign-ins ends their links too: a new password does, so each link works once. */
export function resetFingerprint({ user, id }: Reset): string {
  return fingerprint(`${id} ${user.signInEpoch}`);
}

export function recentResets({ passwordResets = [] }: User) {
  return passwordResets.filter(({ expiresAt }) => expiresAt > epochSeconds());
}

export async function readReset(context: Context, token: string): Promise<Reset | undefined> {
  const claims = await decryptLiveClaims<ResetClaims>(context, token, 'password-reset');
  const user = claims && (await readItem(context, userKey(claims.user)));
  const reset = claims && user && { user, id: claims.id };
  return reset && isOpen(reset) ? reset : undefined;
}

/** Sets the password and ends the sign-ins. An invitation stays open. False if the link has died meanwhile. */
export async function resetPassword(context: Context, { user, id }: Reset, typed?: string, repeated?: string) {
  const password = await sealPassword(context, user.userID, chosenSecret('password', typed, repeated));
  const entry = { changed: ['password'], description: 'by a mailed link' };
  try {
    await changeMember(asOwner(context, user), userMember(user.userID), entry, (stored) => {
      if (!isOpen({ user: stored, id })) throw new Refusal('conflict', 'The link was used or has ended');
      return { ...stored, password, signInEpoch: randomId(9) };
    });
  } catch (error) {
    if (isRefusal(error, 'conflict', 'not_found')) return false;
    throw error;
  }
  await notify(context, user, 'password_changed');
  return true;
}

function isOpen(reset: Reset): boolean {
  return recentResets(reset.user).some((each) => each.fingerprint === resetFingerprint(reset));
}
