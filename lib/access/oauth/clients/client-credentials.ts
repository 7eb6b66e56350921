import type { Context } from '../../../aws/runtime/context.ts';
import { Refusal } from '../../../basics/errors.ts';
import { auditedBeside } from '../../../records/audit/audited-beside.ts';
import {
  type AdminScope,
  adminScopes,
  type Client,
  checkGrantType,
  checkMayRequest,
  mayActFor,
  mayRequest,
} from '../../../records/items/client.ts';
import { holderFor } from '../../../records/items/holder.ts';
import { readTypedUser } from '../../../records/items/typed-user.ts';
import { type IssuedTokens, issueAccessToken } from '../../../records/tokens/issue.ts';

export type ClientScope = { scope: AdminScope } | { scope: 'service'; userID?: string };

export async function grantClientCredentials(
  context: Context,
  client: Client,
  wanted: ClientScope | undefined,
): Promise<IssuedTokens> {
  checkGrantType(client, 'client_credentials');
  const usual = (['service', ...adminScopes] as const).find((scope) => mayRequest(client, scope));
  const asked: ClientScope = wanted ?? { scope: usual ?? 'service' };
  checkMayRequest(client, asked.scope);
  const userID = asked.scope === 'service' ? asked.userID : undefined;
  const user = userID === undefined ? undefined : await seatedUser(context, client, userID);
  const scopes = user ? ['service', `seat:${user.userID}`] : [asked.scope];
  const issue = () => issueAccessToken(context, holderFor(client, user, scopes), client.accessTokenValidity);
  // A service token can change nothing without leaving a record of its own.
  if (asked.scope === 'service') return issue();
  return auditedBeside(context, { event: 'token.issued', clientId: client.clientId, scope: asked.scope }, issue);
}

async function seatedUser(context: Context, client: Client, userID: string) {
  const user = await readTypedUser(context, userID);
  if (user?.status === 'enabled' && mayActFor(client, user.userID)) return user;
  throw new Refusal('invalid_scope', "The seat is not an enabled user on the client's users list");
}
