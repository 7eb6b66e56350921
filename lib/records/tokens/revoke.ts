import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { erase, update } from '../../aws/store/write.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { writeAudit } from '../audit/record.ts';
import { type Approval, approvalKey } from '../items/approval.ts';
import { accessKey, grantKey } from '../items/grant.ts';
import type { Holder } from '../items/holder.ts';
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

/** The record comes last, so that a trail that cannot be written keeps no leaked token alive. */
async function revoke(context: Context, claims: ClientTokenClaims): Promise<void> {
  const live = await stillLive(context, claims);
  await end(context, claims);
  if (!live) return;
  const { clientId, userID, account, credentialID, approvalId } = live;
  const parties = { clientId, userID, account, credentialID, approvalId };
  await cleanUp(context, 'record a revocation', (fresh) =>
    writeAudit(fresh, { event: 'token.revoked', token: claims.use, ...parties }),
  );
}

/** The token's record, unless it has ended before. Revoking that again changes nothing, and is not recorded. */
async function stillLive(
  context: Context,
  claims: ClientTokenClaims,
): Promise<(Holder & Partial<Pick<Approval, 'credentialID' | 'approvalId'>>) | undefined> {
  if (claims.use === 'access') return readItem(context, accessKey(fingerprint(claims.id)));
  if (claims.use === 'refresh') {
    const grant = await readItem(context, grantKey(claims.grant));
    return grant?.revoked ? undefined : grant;
  }
  const approval = await readItem(context, approvalKey(claims.approval));
  return approval?.current === fingerprint(claims.id) && !approval.revoked ? approval : undefined;
}

async function end(context: Context, claims: ClientTokenClaims): Promise<void> {
  if (claims.use === 'access') return erase(context, accessKey(fingerprint(claims.id)));
  if (claims.use === 'refresh') return endGrant(context, claims.grant);
  // Revoking a SAD that an extension replaced must not end its successor.
  await update(context, approvalKey(claims.approval), {
    set: ['#revoked = :true'],
    condition: '#current = :presented',
    values: { true: true, presented: fingerprint(claims.id) },
  });
}
