import type { Context } from '../../aws/runtime/context.ts';
import { listMatching } from '../../aws/store/filtered-list.ts';
import { listDirectory, type Page, type PageRequest } from '../../aws/store/query.ts';
import { Refusal } from '../../basics/errors.ts';
import { mayActFor, mayRequest } from '../../records/items/client.ts';
import { hasConsent } from '../../records/items/consent.ts';
import { type Credential, credentialKey, whyCannotSign } from '../../records/items/credential.ts';
import { typedUserIn, typedUserKeys } from '../../records/items/typed-user.ts';
import type { User } from '../../records/items/user.ts';
import { authenticate, type Caller, checkServiceScope } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';
import { lockedAmong } from '../factor-checks/guess-counter.ts';
import { asksForNothing } from './consent.ts';
import { credentialWithOwner, unknownCredential } from './ownership.ts';

/** A service token opens any credential of its user. A SAD opens its own credential and no other. */
export async function findCredential(context: Context, bearer: BearerClaims, credentialID: string) {
  const { caller, snapshot } = await authenticate(context, bearer, credentialKey(credentialID));
  if (!caller.approval) checkServiceScope(caller);
  else if (caller.approval.credentialID !== credentialID) throw unknownCredential();
  const { credential } = await credentialWithOwner(context, caller, snapshot.get(credentialKey(credentialID)));
  return { credential, caller };
}

export interface ListRequest extends PageRequest {
  userID?: string;
  onlyValid?: boolean;
}

export async function listCredentials(context: Context, bearer: BearerClaims, request: ListRequest) {
  const { userID } = request;
  const { caller, snapshot } = await authenticate(context, bearer, ...(userID ? typedUserKeys(userID) : []));
  checkServiceScope(caller);
  const user = userToList(caller, userID, userID ? typedUserIn(snapshot, userID) : undefined);
  const page = await (request.onlyValid ? usableCredentialsOf : credentialsOf)(context, user, request);
  return { ...page, items: await usableFirst(context, caller, page.items) };
}

/** Some applications take the first of a list without looking at it. */
export async function usableFirst(context: Context, caller: Caller, credentials: Credential[]): Promise<Credential[]> {
  if (credentials.length < 2) return credentials;
  const able = new Set(await ableToSign(context, credentials));
  const rank = (credential: Credential) => (able.has(credential) ? Number(!canAskFor(caller, credential)) : 2);
  return credentials.toSorted((one, other) => rank(one) - rank(other));
}

function canAskFor({ client, grant }: Caller, credential: Credential): boolean {
  if (credential.authMode === 'explicit') return !asksForNothing(credential) || hasConsent(client, grant, credential);
  if (credential.requireDocuments && client.public) return false;
  return client.authorizedGrantTypes.includes('authorization_code') && mayRequest(client, 'credential');
}

function userToList({ client, user }: Caller, userID: string | undefined, named: User | undefined): User {
  if (user) {
    if (userID === undefined || named?.userID === user.userID) return user;
    throw new Refusal('user_already_named', 'The token already names a user, so userID must be left out');
  }
  if (named?.status === 'enabled' && mayActFor(client, named.userID)) return named;
  const cause = userID === undefined ? 'the token names no user, so it is required' : 'the client may not act for it';
  throw new Refusal('user_not_allowed', `Invalid parameter userID: ${cause}`, { field: 'userID' });
}

export function credentialsOf(context: Context, user: User, page: PageRequest = {}): Promise<Page<Credential>> {
  return listDirectory<Credential>(context, 'byOwner', user.epoch, page);
}

/** Those that fit and can sign now. */
export function usableCredentialsOf(context: Context, user: User, page: PageRequest, fits = (_: Credential) => true) {
  return listMatching<Credential>(context, 'byOwner', user.epoch, page, (items) =>
    ableToSign(context, items.filter(fits)),
  );
}

export async function ableToSign(context: Context, credentials: Credential[]): Promise<Credential[]> {
  const locked = await lockedAmong(context, credentials);
  return credentials.filter((credential) => !whyCannotSign(credential) && !locked.has(credential));
}
