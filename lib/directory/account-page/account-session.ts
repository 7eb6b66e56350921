import { type SignedIn, type SignIn, signInEntry, stillSignedIn } from '../../access/sign-in/session.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { modify } from '../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { writeAudit } from '../../records/audit/record.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { decryptLiveClaims, writeToken } from '../../records/tokens/claims.ts';

// The authorization function holds the key of tokens, so a token alone proves nothing to enrolment or to the audit
// function. A session of the account pages counts only while the user's record lists it, which only enrolment writes.

const MOST_SESSIONS = 5;

interface AccountClaims {
  use: 'account-session';
  exp: number;
  id: string;
  user: string;
}

export interface AccountSession extends SignedIn {
  fingerprint: string;
}

/** For a sign-in that enrolment has checked itself. Returns the cookie. */
export async function openAccountSession(context: Context, signIn: SignIn): Promise<string> {
  const id = randomId();
  const exp = epochSeconds() + context.settings.lifetimes.session;
  const session = { fingerprint: fingerprint(id), signIn, expiresAt: exp };
  await writeAudit(context, signInEntry(signIn));
  await modify(context, userKey(signIn.userID), (user) => ({
    ...user,
    accountSessions: [...liveSessions(user), session].slice(-MOST_SESSIONS),
  }));
  return writeToken<AccountClaims>(context, { use: 'account-session', exp, id, user: signIn.userID });
}

export async function readAccountSession(context: Context, cookie?: string): Promise<AccountSession | undefined> {
  const claims = await decryptLiveClaims<AccountClaims>(context, cookie, 'account-session');
  const user = claims && (await readItem(context, userKey(claims.user)));
  const listed = claims && user && liveSessions(user).find((each) => each.fingerprint === fingerprint(claims.id));
  const signedIn = listed && (await stillSignedIn(context, listed.signIn));
  return listed && signedIn && { ...signedIn, fingerprint: listed.fingerprint };
}

export async function closeAccountSession(context: Context, session: AccountSession): Promise<void> {
  await modify(context, userKey(session.user.userID), (user) => ({
    ...user,
    accountSessions: liveSessions(user).filter((each) => each.fingerprint !== session.fingerprint),
  }));
}

/** For the write itself, so that a change cannot overtake the password reset that should have stopped it. */
export function checkStillOpen(stored: User, { signIn }: AccountSession): void {
  if (stored.signInEpoch !== signIn.signInEpoch) throw new Refusal('request_expired', 'The sign-in has ended');
}

/** After a change that ends every sign-in, the person who made it stays signed in. */
export function withSessionKept(user: User, session: AccountSession): User {
  const own = (user.accountSessions ?? []).filter((each) => each.fingerprint === session.fingerprint);
  const signIn = { ...session.signIn, signInEpoch: user.signInEpoch };
  return { ...user, accountSessions: own.map((each) => ({ ...each, signIn })) };
}

function liveSessions({ accountSessions = [], signInEpoch }: User) {
  return accountSessions.filter(
    ({ expiresAt, signIn }) => expiresAt > epochSeconds() && signIn.signInEpoch === signInEpoch,
  );
}
