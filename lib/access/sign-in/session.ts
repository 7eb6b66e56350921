import type { Context } from '../../aws/runtime/context.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { AuditEntry } from '../../records/audit/record.ts';
import { itemsBehind, type SignIn, whySignInEnded } from '../../records/items/sign-in.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { decryptLiveClaims, writeToken } from '../../records/tokens/claims.ts';

export type { SignIn };

export interface SignedIn {
  user: User;
  signIn: SignIn;
}

export function signedInAs(user: User, method: string, providerEpoch?: string): SignedIn {
  return { user, signIn: { userID: user.userID, signInEpoch: user.signInEpoch, method, providerEpoch } };
}

/** `clientId` names the application that asked for the sign-in. The account pages have none. */
export function signInEntry({ userID, method }: Pick<SignIn, 'userID' | 'method'>, clientId?: string): AuditEntry {
  return { event: 'user.signed-in', clientId, userID, method };
}

export interface Session extends SignIn {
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

export async function stillSignedIn(context: Context, signIn: SignIn): Promise<SignedIn | undefined> {
  const snapshot = await readSnapshot(context, itemsBehind(signIn));
  const user = snapshot.get(userKey(signIn.userID));
  if (!user || whySignInEnded(context.settings, snapshot, signIn)) return undefined;
  return signedInAs(user, signIn.method, signIn.providerEpoch);
}
