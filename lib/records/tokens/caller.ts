import type { Context } from '../../aws/runtime/context.ts';
import type { Settings } from '../../aws/runtime/settings.ts';
import type { Key } from '../../aws/store/items.ts';
import { readSnapshot, type Snapshot } from '../../aws/store/read.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { type Approval, approvalKey, spendKey } from '../items/approval.ts';
import { type AdminScope, type Client, clientKey, LOGIN_CLIENT_ID, mayActFor, mayRequest } from '../items/client.ts';
import { hasConsent } from '../items/consent.ts';
import { accessKey, type Grant, grantKey } from '../items/grant.ts';
import { currentParties, type Holder, revoked } from '../items/holder.ts';
import { providerKey } from '../items/provider.ts';
import { whySignInEnded } from '../items/sign-in.ts';
import { type User, userKey } from '../items/user.ts';
import { type BearerClaims, type ClientTokenClaims, checkNotExpired } from './claims.ts';

/** Who is behind a token, as the tables say now. */
export interface Caller {
  client: Client;
  user?: User;
  scopes: string[];
  account?: string;
  /** Set when the token came from a sign-in. */
  grant?: Grant;
  /** Set when the token is a SAD. */
  approval?: Approval;
}

export function itemsNamedBy(claims: ClientTokenClaims): (Key | undefined)[] {
  return [
    clientKey(claims.client),
    claims.user === undefined ? undefined : userKey(claims.user),
    claims.grant === undefined ? undefined : grantKey(claims.grant),
    claims.provider === undefined ? undefined : providerKey(claims.provider),
    claims.use === 'access' ? accessKey(fingerprint(claims.id)) : undefined,
    ...(claims.use === 'sad' ? [approvalKey(claims.approval), spendKey(claims.approval)] : []),
  ];
}

/** Checks a token, and reads in the same round trip whatever else the request is known to need. */
export async function authenticate(context: Context, bearer: BearerClaims, ...alsoRead: (Key | undefined)[]) {
  const snapshot = await readSnapshot(context, [...itemsNamedBy(bearer), ...alsoRead]);
  return { caller: callerFrom(context.settings, snapshot, bearer), snapshot };
}

export function callerFrom(settings: Settings, snapshot: Snapshot, claims: ClientTokenClaims): Caller {
  checkNotExpired(claims);
  const { holder, approval } = recordOf(snapshot, claims);
  if (!holder) throw revoked();
  const { client, user } = currentParties(snapshot, holder);
  const grant = holder.grantId === undefined ? undefined : liveGrant(settings, snapshot, holder.grantId);
  const caller = { client, user, scopes: holder.scopes, account: holder.account, grant, approval };
  checkClientKeepsRight(caller);
  return caller;
}

function liveGrant(settings: Settings, snapshot: Snapshot, grantId: string): Grant {
  const grant = snapshot.get(grantKey(grantId));
  if (!grant || grant.revoked) throw revoked();
  const method = grant.clientId === LOGIN_CLIENT_ID ? 'password' : grant.method;
  const cause = whySignInEnded(settings, snapshot, { ...grant, method });
  if (cause) throw revoked(cause);
  return grant;
}

/** A token works only while its client has the right by which it got the token. */
function checkClientKeepsRight({ client, user, grant, approval }: Caller): void {
  if (client.clientId === LOGIN_CLIENT_ID) return;
  const grantType = grant ? 'authorization_code' : 'client_credentials';
  if (!client.authorizedGrantTypes.includes(grantType)) throw revoked(`its client lost the grant type ${grantType}`);
  if (!grant && user && !mayActFor(client, user.userID)) throw revoked('the client may no longer act for this user');
  if (!approval) return;
  const proof = approval.approval;
  if (proof.method !== 'explicit') {
    if (!mayRequest(client, 'credential')) throw revoked('its client lost the scope credential');
  } else if (proof.factors.length === 0 && !hasConsent(client, grant, approval)) {
    throw revoked('the client may no longer use this credential unasked');
  }
}

function recordOf(snapshot: Snapshot, claims: ClientTokenClaims): { holder?: Holder; approval?: Approval } {
  const presented = fingerprint(claims.id);
  switch (claims.use) {
    case 'access':
      return { holder: snapshot.get(accessKey(presented)) };
    case 'refresh': {
      const grant = snapshot.get(grantKey(claims.grant));
      return grant?.refresh === presented ? { holder: grant } : {};
    }
    case 'sad': {
      const approval = snapshot.get(approvalKey(claims.approval));
      return approval?.current === presented && !approval.revoked ? { holder: approval, approval } : {};
    }
  }
}

/** A scope that an admin takes from a client is gone from its tokens too. */
function holdsScope({ client, scopes, approval }: Caller, scope: 'service' | AdminScope): boolean {
  return !approval && scopes.includes(scope) && mayRequest(client, scope);
}

export function hasServiceScope(caller: Caller): boolean {
  return holdsScope(caller, 'service');
}

export function checkServiceScope(caller: Caller): void {
  if (!hasServiceScope(caller)) throw new Refusal('insufficient_scope', 'This needs a token with the scope service');
}

/** The admin client behind a token. A user's token is refused before any read, since enrolment may not read its grant. */
export async function authenticateAdmin(
  context: Context,
  bearer: BearerClaims,
  anyOf: AdminScope[] = ['admin'],
): Promise<Client> {
  const caller = bearer.user === undefined ? (await authenticate(context, bearer)).caller : undefined;
  if (caller && anyOf.some((scope) => holdsScope(caller, scope))) return caller.client;
  throw new Refusal('insufficient_scope', `This needs a token with the scope ${anyOf.join(' or ')}`);
}
