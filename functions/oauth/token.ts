import * as z from 'zod';
import { grantClientCredentials } from '../../lib/access/oauth/clients/client-credentials.ts';
import { type RedeemedTokens, redeemCode } from '../../lib/access/oauth/grants/code.ts';
import { refresh } from '../../lib/access/oauth/grants/refresh.ts';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { missingParameter, Refusal } from '../../lib/basics/errors.ts';
import { type Client, checkGrantType } from '../../lib/records/items/client.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import { approvedDetails, detailsAnswer } from './authorization-details.ts';
import { anyClient, authenticateClient, clientFields } from './client.ts';
import { V1_STYLE } from './csc-ask.ts';
import { readClientScope, splitScopes } from './scopes.ts';

const form = z.object({
  grant_type: z.string(),
  scope: z.string().optional(),
  code: z.string().optional(),
  redirect_uri: z.string().optional(),
  code_verifier: z.string().optional(),
  refresh_token: z.string().optional(),
  ...clientFields,
});

function runGrant(context: Context, client: Client, input: z.output<typeof form>): Promise<RedeemedTokens> {
  const { grant_type, scope, code, refresh_token } = input;
  switch (grant_type) {
    case 'client_credentials':
      return grantClientCredentials(context, client, readClientScope(scope));
    case 'authorization_code':
      if (code === undefined) throw missingParameter('code');
      return redeemCode(context, client, { code, redirectUri: input.redirect_uri, codeVerifier: input.code_verifier });
    case 'refresh_token':
      if (refresh_token === undefined) throw missingParameter('refresh_token');
      checkGrantType(client, grant_type);
      return refresh(context, client, refresh_token, splitScopes(scope));
    default:
      throw new Refusal('unsupported_grant_type', `Unsupported grant type: ${grant_type}`);
  }
}

export const token = endpoint({
  summary: 'Get an access token or a SAD',
  auth: anyClient,
  // The specification's own samples spell it refreshToken.
  input: formBody(form, { refresh_token: ['refreshToken'] }),
  output: z.object({
    access_token: z.string(),
    token_type: z.enum(['Bearer', 'SAD']),
    expires_in: z.int(),
    refresh_token: z.string().optional(),
    scope: z.string(),
    credentialID: z.string().optional(),
    authorization_details: detailsAnswer.optional(),
  }),
  async handle(call) {
    const client = await authenticateClient(call, call.input);
    const { accessToken, expiresIn, refreshToken, scopes, approved } = await runGrant(call.context, client, call.input);
    const isV1 = approved?.style === V1_STYLE;
    return {
      access_token: accessToken,
      token_type: isV1 ? ('SAD' as const) : ('Bearer' as const),
      expires_in: expiresIn,
      refresh_token: refreshToken,
      scope: scopes.join(' '),
      credentialID: isV1 && !approved.activation.signatureQualifier ? undefined : approved?.activation.credentialID,
      authorization_details: approved && approvedDetails(approved),
    };
  },
});
