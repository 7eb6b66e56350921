import type { Context } from '../aws/context.ts';
import { epochSeconds } from '../basics/encoding.ts';
import { type User, userKey } from '../records/user.ts';
import { readItem } from '../store/read.ts';
import { decryptLiveClaims, writeToken } from '../tokens/claims.ts';

/** That somebody signed in, and how. */
export interface SignIn {
  userID: string;
  signInEpoch: string;
  method: string;
}

export interface SignedIn {
  user: User;
  signIn: SignIn;
}

export function signedInAs(user: User, method: string): SignedIn {
  return { user, signIn: { userID: user.userID, signInEpoch: user.signInEpoch, method } };
}

interface Session extends SignIn {
  use: 'session';
  exp: number;
}

export function writeSession(context: Context, signIn: SignIn): Promise<string> {
  const exp = epochSeconds() + context.settings.lifetimes.session;
  return writeToken<Session>(context, { use: 'session', exp, ...signIn });
}

export async function readSession(context: Context, cookie: string | undefined): Promise<SignedIn | undefined> {
  const session = await decryptLiveClaims<Session>(context, cookie, 'session');
  return session && stillSignedIn(context, session);
}

export async function stillSignedIn(context: Context, { userID, signInEpoch, method }: SignIn) {
  const user = await readItem(context, userKey(userID));
  const isCurrent = user?.status === 'enabled' && user.signInEpoch === signInEpoch;
  return isCurrent ? signedInAs(user, method) : undefined;
}
