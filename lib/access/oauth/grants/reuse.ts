import type { Context } from '../../../aws/runtime/context.ts';
import { auditSparingly } from '../../../records/audit/sparingly.ts';
import type { Grant } from '../../../records/items/grant.ts';
import { endGrant } from '../../../records/tokens/revoke.ts';

/** A code or a refresh token that comes back has leaked, so all that its grant yielded is ended. */
export async function endForReuse(context: Context, grant: Grant, token: 'code' | 'refresh'): Promise<void> {
  const { grantId, clientId, userID, account } = grant;
  const { credentialID, approvalId } = grant.pending?.activation ?? grant.approved ?? {};
  await endGrant(context, grantId);
  const parties = { clientId, userID, account, credentialID, approvalId };
  await auditSparingly(context, `grant ${grantId}`, { event: 'token.reused', token, ...parties });
}
