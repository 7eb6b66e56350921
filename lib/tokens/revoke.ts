import type { Context } from '../aws/context.ts';
import { fingerprint } from '../basics/encoding.ts';
import { invalidParameter } from '../basics/errors.ts';
import { approvalKey } from '../records/approval.ts';
import { accessKey, grantKey } from '../records/grant.ts';
import { erase, update } from '../store/write.ts';
import { authenticate } from './caller.ts';
import { type BearerClaims, type ClientTokenClaims, readToken } from './claims.ts';

export async function endGrant(context: Context, grantId: string): Promise<void> {
  await update(context, grantKey(grantId), {
    set: ['#revoked = :true'],
    condition: 'attribute_exists(#pk)',
    values: { true: true },
  });
}

/** Somebody else's token is treated like one that does not exist. */
export async function readClientToken(context: Context, clientId: string, token: string) {
  const claims = await readToken(context, token, 'access', 'refresh', 'sad');
  return claims?.client === clientId ? claims : undefined;
}

export async function revokeAsClient(context: Context, clientId: string, token: string): Promise<void> {
  const claims = await readClientToken(context, clientId, token);
  if (claims) await revoke(context, claims);
}

/** A token may end tokens of its own client and user. A SAD may end only itself. */
export async function revokeAsBearer(context: Context, bearer: BearerClaims, token: string): Promise<void> {
  await authenticate(context, bearer);
  const claims = await readClientToken(context, bearer.client, token);
  const isOwn = bearer.use === 'sad' ? claims?.id === bearer.id : !bearer.user || claims?.user === bearer.user;
  if (!claims || !isOwn) throw invalidParameter('token', 'it was not issued to this caller');
  await revoke(context, claims);
}

async function revoke(context: Context, claims: ClientTokenClaims): Promise<void> {
  if (claims.use === 'access') return erase(context, accessKey(fingerprint(claims.id)));
  if (claims.use === 'refresh') return endGrant(context, claims.grant);
  // Revoking a SAD that an extension replaced must not end its successor.
  await update(context, approvalKey(claims.approval), {
    set: ['#revoked = :true'],
    condition: '#current = :presented',
    values: { true: true, presented: fingerprint(claims.id) },
  });
}
