import type { Context } from '../../../aws/runtime/context.ts';
import { readSnapshot } from '../../../aws/store/read.ts';
import { update } from '../../../aws/store/write.ts';
import { fingerprint } from '../../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { type Client, checkMayRequest, earnedBy, LOGIN_CLIENT_ID } from '../../../records/items/client.ts';
import { type Grant, grantKey } from '../../../records/items/grant.ts';
import { providerKey } from '../../../records/items/provider.ts';
import { type User, userKey } from '../../../records/items/user.ts';
import { callerFrom, itemsNamedBy } from '../../../records/tokens/caller.ts';
import { hasExpired, readToken } from '../../../records/tokens/claims.ts';
import { type IssuedTokens, issueAccessToken, mintRefreshToken } from '../../../records/tokens/issue.ts';
import { endForReuse } from './reuse.ts';

/** Rotates a refresh token. An old one coming back means that two parties hold it, so the grant ends. */
export async function refresh(context: Context, client: Client, token: string, wantedScopes: string[] = []) {
  const claims = await readToken(context, token, 'refresh');
  if (claims?.client !== client.clientId) throw invalidRefreshToken();
  if (hasExpired(claims)) throw invalidRefreshToken('Refresh token expired');

  const snapshot = await readSnapshot(context, itemsNamedBy(claims));
  const grant = snapshot.get(grantKey(claims.grant));
  if (!grant) throw invalidRefreshToken();
  const previous = fingerprint(claims.id);
  if (grant.refresh !== previous) return endReusedGrant(context, grant);
  try {
    callerFrom(context.settings, snapshot, claims);
  } catch (error) {
    throw isRefusal(error) ? invalidRefreshToken() : error;
  }
  if (!grant.method && !(await keepsSomeMeans(context, snapshot.get(userKey(grant.userID)))))
    throw invalidRefreshToken();
  checkMayRequest(client, 'service');
  if (!wantedScopes.every((scope) => grant.scopes.includes(scope))) {
    throw new Refusal('invalid_scope', 'A refresh cannot widen the scope');
  }

  // The swap comes last: if anything before it fails, the old token still works.
  const { loginToken } = context.settings.lifetimes;
  const validity = client.clientId === LOGIN_CLIENT_ID ? loginToken : client.accessTokenValidity;
  // Only the access token is narrowed. The grant keeps its scope for the next refresh (RFC 6749, 6).
  const scopes = wantedScopes.length > 0 ? wantedScopes : grant.scopes;
  const issued = await issueAccessToken(context, earnedBy(client, { ...grant, scopes }), validity);
  const { refreshToken, refresh: next } = await mintRefreshToken(context, grant, claims.exp);
  const swapped = await update(context, grantKey(grant.grantId), {
    set: ['#refresh = :next', ...(client.oldEpoch ? ['#clientEpoch = :oldEpoch'] : [])],
    condition: '#refresh = :next OR (#refresh = :previous AND attribute_not_exists(#revoked))',
    values: { previous, next, oldEpoch: client.oldEpoch },
  });
  return swapped ? ({ ...issued, refreshToken } satisfies IssuedTokens) : endReusedGrant(context, grant);
}

/** A grant of the first release does not say how its user signed in. It lasts while any way that they had is left. */
async function keepsSomeMeans(context: Context, user: User | undefined): Promise<boolean> {
  if (!user) return false;
  if (user.passkeys.length > 0 || (user.password && context.settings.passwordSignIn)) return true;
  const keys = user.identities.map(({ provider }) => providerKey(provider));
  const snapshot = await readSnapshot(context, keys);
  return keys.map((key) => snapshot.get(key)).some((provider) => provider?.status === 'enabled' && !provider.epoch);
}

async function endReusedGrant(context: Context, grant: Grant): Promise<never> {
  await endForReuse(context, grant, 'refresh');
  throw invalidRefreshToken();
}

function invalidRefreshToken(message = 'Invalid parameter refresh_token'): Refusal {
  return new Refusal('invalid_grant', message, { field: 'refresh_token' });
}
