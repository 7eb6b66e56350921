import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import { randomId } from '../../basics/encoding.ts';
import type { Language } from '../../basics/languages.ts';
import type { Status } from './client.ts';
import type { SignIn } from './sign-in.ts';

/** An account at an outside identity provider. */
export interface Identity {
  provider: string;
  subject: string;
}

export interface Passkey {
  /** WebAuthn's credential id, in base64url. */
  id: string;
  /** PEM */
  publicKey: string;
  transports: string[];
  /** The device that it was made on, unless its owner has named it. */
  name?: string;
  createdAt: string;
}

export interface User {
  collection: 'user';
  userID: string;
  /** Random and never changed. Credentials name it as their owner, so a later user with the same id gets none. */
  epoch: string;
  /** Renewed to end every sign-in: see `withSignInsEnded`. */
  signInEpoch: string;
  status: Status;
  name?: string;
  /** The last few, by which a certificate in an old name is recognised. */
  formerNames?: string[];
  email?: string;
  /** E.164 */
  phone?: string;
  /** Of mail and SMS. Absent: the deployment's. */
  language?: Language;
  password?: Sealed;
  /** See `weaknessMark`. */
  weakPassword?: string;
  identities: Identity[];
  passkeys: Passkey[];
  /** The fingerprint of the one invitation that is open. */
  invitation?: string;
  /** For admins to see. The link carries its own expiry, which is the one that is checked. */
  invitationExpiresAt?: number;
  /** The invitation in which the person has chosen how to sign in. That step works once. */
  signInChosenIn?: string;
  /** The links for a new password that were mailed within the last hour, each by the fingerprint of its secret. */
  passwordResets?: { fingerprint: string; expiresAt: number }[];
  /** The browsers that are signed in to the account pages, each by the fingerprint of its cookie's secret. */
  accountSessions?: { fingerprint: string; signIn: SignIn; expiresAt: number }[];
  /** The ids of the last credentials that were deleted, so that the owner's history still shows what they signed. */
  formerCredentials?: string[];
  /** The profile of the credential that a user who was made at their first sign-in has still to get. */
  owedCredential?: string;
  /** The credentials that were made within a limit, such as a profile's `perUser`. */
  reservations?: { credentialID: string; profile: string; at: number }[];
  createdAt: string;
}

export const userKey = keysOf<User>('directory', 'user');

export function withoutInvitation(user: User): User {
  return { ...user, invitation: undefined, invitationExpiresAt: undefined, signInChosenIn: undefined };
}

/**
 * For a change that is made because somebody else may have got in. It ends the user's sessions and the tokens, codes
 * and SADs that came from them. An open invitation is a way in too, so it ends with them.
 */
export function withSignInsEnded(user: User): User {
  return { ...withoutInvitation(user), signInEpoch: randomId(9) };
}

/** Somebody who has no way to sign in yet. */
export function isNewcomer({ password, passkeys, identities }: User): boolean {
  return !password && passkeys.length === 0 && identities.length === 0;
}
