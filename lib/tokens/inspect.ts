import { spendKey } from '../activation/activation.ts';
import { remainingCount } from '../activation/allowance.ts';
import type { Context } from '../context.ts';
import { readSnapshot } from '../store/read.ts';
import { callerFrom, itemsNamedBy } from './caller.ts';
import { unknownToken } from './claims.ts';
import { revoked } from './holder.ts';
import { readClientToken } from './revoke.ts';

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
  const { user, scopes, activation } = callerFrom(snapshot, claims);
  const facts = { use: claims.use, userID: user?.userID, scopes, expiresAt: claims.exp };
  if (!activation) return facts;
  const signaturesLeft = remainingCount(activation.terms, snapshot.get(spendKey(activation.approvalId)));
  if (signaturesLeft <= 0) throw revoked('it is used up');
  return { ...facts, credentialID: activation.credentialID, signaturesLeft };
}
