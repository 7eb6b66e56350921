import type { Context } from '../../aws/runtime/context.ts';
import { insert } from '../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { accessKey, type Grant } from '../items/grant.ts';
import type { Holder } from '../items/holder.ts';
import { type AccessClaims, type RefreshClaims, writeToken } from './claims.ts';

export interface IssuedTokens {
  accessToken: string;
  expiresIn: number;
  scopes: string[];
  refreshToken?: string;
}

export async function issueAccessToken(context: Context, holder: Holder, expiresIn: number): Promise<IssuedTokens> {
  const { clientId, clientEpoch, userID, userEpoch, scopes, grantId, provider, account } = holder;
  const id = randomId();
  const exp = epochSeconds() + expiresIn;
  const record = { clientId, clientEpoch, userID, userEpoch, scopes, grantId, provider, account, expiresAt: exp };
  const claims: AccessClaims = { use: 'access', id, client: clientId, user: userID, grant: grantId, provider, exp };
  const [accessToken] = await Promise.all([
    writeToken(context, claims),
    insert(context, accessKey(fingerprint(id)), record),
  ]);
  return { accessToken, expiresIn, scopes };
}

/** A refresh token works once its fingerprint, `refresh`, is stored on the grant. */
export async function mintRefreshToken(context: Context, grant: Grant, exp: number) {
  const id = randomId();
  const { clientId: client, userID: user, grantId, provider } = grant;
  const claims: RefreshClaims = { use: 'refresh', id, client, user, grant: grantId, provider, exp };
  return { refreshToken: await writeToken(context, claims), refresh: fingerprint(id) };
}

/** A grant must outlast the last token that it can yield. */
export function grantExpiry({ settings }: Context, accessTokenValidity: number): number {
  const { refreshToken, sad, sadExtended } = settings.lifetimes;
  return epochSeconds() + refreshToken + Math.max(accessTokenValidity, sad, sadExtended);
}
