import { sealPassword } from '../../access/sign-in/password-hash.ts';
import { signInWithPassword } from '../../access/sign-in/with-password.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { sha256 } from '../../basics/encoding.ts';
import { limits } from '../../basics/limits.ts';
import { type AuditEntry, auditingRefusals } from '../../records/audit/record.ts';
import { type Passkey, type User, withSignInsEnded } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import { assertionByOwner } from '../../signing/approvals/passkey-evidence.ts';
import { recordPasskeyUse } from '../../signing/passkeys/last-use.ts';
import { changeMember } from '../editing/members.ts';
import { canSignIn, lastWayToSignIn } from '../enrolment/invitation.ts';
import { chosenSecret } from '../owner-secrets/chosen-secrets.ts';
import { asOwner, outOfDate } from '../owner-secrets/owner-factors.ts';
import { addPasskey } from '../users/passkey-registration.ts';
import { userMember } from '../users/users.ts';
import { type AccountSession, checkStillOpen, withSessionKept } from './account-session.ts';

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
    if (!canSignIn(context, next)) throw lastWayToSignIn();
    return withSessionKept(next, session);
  });
  await notify(context, session.user, 'passkey_removed');
}

export async function renameOwnPasskey(context: Context, session: AccountSession, id = '', typed = ''): Promise<void> {
  const { user } = session;
  const name = [...typed.trim()].slice(0, limits.passkeyNameLength).join('') || undefined;
  await changeMember(
    asOwner(context, user),
    userMember(user.userID),
    { changed: ['passkeys'], target: id },
    (stored) => {
      checkStillOpen(stored, session);
      if (!stored.passkeys.some((passkey) => passkey.id === id)) throw outOfDate();
      return {
        ...stored,
        passkeys: stored.passkeys.map((passkey) => (passkey.id === id ? { ...passkey, name } : passkey)),
      };
    },
  );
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
  const { publicKey } = await auditingRefusals(context, { operation: 'add-passkey', userID: user.userID }, async () =>
    assertionByOwner(context.settings, user, additionChallenge(user, added), posted),
  );
  await addPasskey(context, user, added, (stored) => {
    checkStillOpen(stored, session);
    return stored;
  });
  await recordPasskeyUse(context, user, publicKey);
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
