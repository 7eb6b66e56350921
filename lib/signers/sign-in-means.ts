import { addPasskey } from '../accounts/passkey-registration.ts';
import { userMember } from '../accounts/users.ts';
import { assertionByOwner } from '../approvals/passkey-evidence.ts';
import { type AuditEntry, auditingRefusals } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { sha256 } from '../basics/encoding.ts';
import { invalidParameter } from '../basics/errors.ts';
import { changeMember } from '../directory/members.ts';
import { notify } from '../messages/notify.ts';
import { type Passkey, type User, withSignInsEnded } from '../records/user.ts';
import { sealPassword } from '../sign-in/password-hash.ts';
import { signInWithPassword } from '../sign-in/with-password.ts';
import { type AccountSession, checkStillOpen, withSessionKept } from './account-session.ts';
import { chosenSecret } from './chosen-secrets.ts';
import { canSignIn } from './invitation.ts';
import { asOwner, outOfDate } from './owner-factors.ts';

export async function changePassword(
  context: Context,
  session: AccountSession,
  typed: { present?: string; password?: string; passwordRepeat?: string },
  attemptId: string,
): Promise<void> {
  const { user } = session;
  const chosen = chosenSecret('password', typed.password, typed.passwordRepeat);
  await signInWithPassword(context, undefined, user.userID, typed.present ?? '', attemptId);
  const password = await sealPassword(context, user.userID, chosen);
  await endSignIns(context, session, { changed: ['password'] }, (ended) =>
    withSessionKept({ ...ended, password }, session),
  );
  await notify(context, user, 'password_changed');
}

export async function signOutEverywhere(context: Context, session: AccountSession): Promise<void> {
  await endSignIns(context, session, { event: 'user.signed-out' }, (ended) => ({
    ...ended,
    accountSessions: undefined,
  }));
}

export async function removeOwnPasskey(context: Context, session: AccountSession, id = ''): Promise<void> {
  await endSignIns(context, session, { event: 'passkey.removed', target: id }, (ended) => {
    const next = { ...ended, passkeys: ended.passkeys.filter((passkey) => passkey.id !== id) };
    if (next.passkeys.length === ended.passkeys.length) throw outOfDate();
    if (!canSignIn(context, next)) throw invalidParameter('passkeyId', 'it is the last way to sign in');
    return withSessionKept(next, session);
  });
  await notify(context, session.user, 'passkey_removed');
}

/**
 * What a present passkey signs to let a new one in. It names the new key, so no assertion that was made for a sign-in
 * or an approval will do. Removing the new passkey renews `signInEpoch`, so this one cannot bring it back.
 */
export function additionChallenge({ epoch, signInEpoch }: User, { id, publicKey }: Passkey): Buffer {
  return sha256(JSON.stringify(['add passkey', epoch, signInEpoch, id, publicKey]));
}

/** A password is not enough, because an admin can set one and the authorization function sees it. */
export async function addOwnPasskey(context: Context, session: AccountSession, added: Passkey, posted?: string) {
  const { user } = session;
  await auditingRefusals(context, { operation: 'add-passkey', userID: user.userID }, async () =>
    assertionByOwner(context.settings, user, additionChallenge(user, added), posted),
  );
  await addPasskey(context, user, added, (stored) => {
    checkStillOpen(stored, session);
    return stored;
  });
}

function endSignIns(
  context: Context,
  session: AccountSession,
  entry: Partial<AuditEntry>,
  change: (ended: User) => User,
) {
  const { user } = session;
  return changeMember(asOwner(context, user), userMember(user.userID), entry, (stored) => {
    checkStillOpen(stored, session);
    return change(withSignInsEnded(stored));
  });
}
