import type { Context } from '../../aws/runtime/context.ts';
import { insert } from '../../aws/store/write.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { auditedBeside } from '../../records/audit/audited-beside.ts';
import { loginClient } from '../../records/items/client.ts';
import { type Grant, grantKey } from '../../records/items/grant.ts';
import { holderFor } from '../../records/items/holder.ts';
import { grantExpiry, type IssuedTokens, issueAccessToken, mintRefreshToken } from '../../records/tokens/issue.ts';
import { signInEntry } from './session.ts';
import { signInWithPassword } from './with-password.ts';

/** Service authorization by the user's own password, held by the built-in client. */
export async function login(
  context: Context,
  { userID, password, rememberMe }: { userID: string; password: string; rememberMe: boolean },
): Promise<IssuedTokens> {
  const { loginToken, refreshToken: refreshLifetime } = context.settings.lifetimes;
  const user = await signInWithPassword(context, loginClient.clientId, userID, password);
  const grant: Grant = {
    ...holderFor(loginClient, user, ['service']),
    grantId: randomId(),
    userID: user.userID,
    signInEpoch: user.signInEpoch,
    method: 'password',
    expiresAt: grantExpiry(context, loginToken),
  };
  const minted = rememberMe ? await mintRefreshToken(context, grant, epochSeconds() + refreshLifetime) : undefined;
  const [issued] = await Promise.all([
    auditedBeside(context, signInEntry({ userID: user.userID, method: 'password' }, loginClient.clientId), () =>
      issueAccessToken(context, grant, loginToken),
    ),
    insert(context, grantKey(grant.grantId), { ...grant, refresh: minted?.refresh }),
  ]);
  return { ...issued, refreshToken: minted?.refreshToken };
}
