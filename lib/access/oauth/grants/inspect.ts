import type { Context } from '../../../aws/runtime/context.ts';
import { readItem, readSnapshot } from '../../../aws/store/read.ts';
import { spendKey } from '../../../records/items/approval.ts';
import { adminScopes, mayRequest } from '../../../records/items/client.ts';
import { credentialKey } from '../../../records/items/credential.ts';
import { changeScopes, changeSpentKey } from '../../../records/items/grant.ts';
import { revoked } from '../../../records/items/holder.ts';
import { type Caller, callerFrom, itemsNamedBy } from '../../../records/tokens/caller.ts';
import { unknownToken } from '../../../records/tokens/claims.ts';
import { readClientToken } from '../../../records/tokens/revoke.ts';
import { remainingCount } from '../../../signing/approvals/allowance.ts';
import { honours } from '../../../signing/approvals/check.ts';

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
  const caller = callerFrom(context.settings, snapshot, claims);
  const { user, scopes, grant, approval } = caller;
  const facts = { use: claims.use, userID: user?.userID, scopes, expiresAt: claims.exp };
  if (grant?.change && (await readItem(context, changeSpentKey(grant.grantId)))) throw revoked('it was used');
  if (!approval) {
    if (isOfUse(caller, claims.use)) return facts;
    throw revoked('its client lost the scope or the grant type');
  }
  const credential = await readItem(context, credentialKey(approval.credentialID));
  if (!honours(credential, approval)) throw revoked('its credential has changed or cannot sign');
  const signaturesLeft = remainingCount(approval.terms, snapshot.get(spendKey(approval.approvalId)));
  if (signaturesLeft <= 0) throw revoked('it is used up');
  return { ...facts, credentialID: approval.credentialID, signaturesLeft };
}

function isOfUse({ client, scopes }: Caller, use: TokenFacts['use']): boolean {
  if (use === 'refresh' && !client.authorizedGrantTypes.includes('refresh_token')) return false;
  return (['service', ...adminScopes, ...changeScopes] as const).every(
    (scope) => !scopes.includes(scope) || mayRequest(client, scope),
  );
}
