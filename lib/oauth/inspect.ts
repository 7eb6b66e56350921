import { remainingCount } from '../approvals/allowance.ts';
import type { Context } from '../aws/context.ts';
import { spendKey } from '../records/approval.ts';
import { revoked } from '../records/holder.ts';
import { readSnapshot } from '../store/read.ts';
import { callerFrom, itemsNamedBy } from '../tokens/caller.ts';
import { unknownToken } from '../tokens/claims.ts';
import { readClientToken } from '../tokens/revoke.ts';

export interface TokenFacts {
  use: 'access' | 'refresh' | 'sad';
  userID?: string;
  scopes: string[];
  expiresAt: number;
  credentialID?: string;
  signaturesLeft?: number;
}

/** Describes one of a client's own tokens, or throws the reason why it does not work. */
export async function inspectToken(context: Context, clientId: string, token: string): Promise<TokenFacts> {
  const claims = await readClientToken(context, clientId, token);
  if (!claims) throw unknownToken();
  const snapshot = await readSnapshot(context, itemsNamedBy(claims));
  const { user, scopes, approval } = callerFrom(snapshot, claims);
  const facts = { use: claims.use, userID: user?.userID, scopes, expiresAt: claims.exp };
  if (!approval) return facts;
  const signaturesLeft = remainingCount(approval.terms, snapshot.get(spendKey(approval.approvalId)));
  if (signaturesLeft <= 0) throw revoked('it is used up');
  return { ...facts, credentialID: approval.credentialID, signaturesLeft };
}
