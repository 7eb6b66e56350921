import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { Refusal } from '../../basics/errors.ts';
import { mayActFor } from '../../records/items/client.ts';
import type { Credential } from '../../records/items/credential.ts';
import { type User, userKey } from '../../records/items/user.ts';
import type { Caller } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';

export function isOwnedBy(credential: Credential, user: User): boolean {
  return credential.owner === user.epoch;
}

/** The one answer for a credential that does not exist and for one that is somebody else's. */
export function unknownCredential(): Refusal {
  return new Refusal('credential_unknown', 'Invalid parameter credentialID', { field: 'credentialID' });
}

/** For a caller that names no user, the owner's record must still be checked: see `credentialWithOwner`. */
export function ownCredential({ client, user }: Caller, credential: Credential | undefined): Credential {
  if (credential && (user ? isOwnedBy(credential, user) : mayActFor(client, credential.userID))) return credential;
  throw unknownCredential();
}

/** A SAD from a user's own sign-in works for its client even when that user is not on the client's `users` list. */
export function credentialForSad(caller: Caller, credential: Credential | undefined, sad: BearerClaims | undefined) {
  const isFromSignIn = sad?.use === 'sad' && sad.grant !== undefined && sad.client === caller.client.clientId;
  if (credential && !caller.user && isFromSignIn && sad.user === credential.userID) return credential;
  return ownCredential(caller, credential);
}

export async function credentialWithOwner(context: Context, caller: Caller, found: Credential | undefined) {
  const credential = ownCredential(caller, found);
  const owner = caller.user ?? (await readItem(context, userKey(credential.userID)));
  if (owner?.status !== 'enabled' || !isOwnedBy(credential, owner)) throw unknownCredential();
  return { credential, owner };
}
