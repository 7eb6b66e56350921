import * as z from 'zod';
import { inspectToken } from '../../lib/access/oauth/grants/inspect.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { formBody, type Input, queryString } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { anyClient, authenticateConfidentialClient } from './client.ts';
import { tokenForm } from './revoke.ts';

type TokenForm = z.output<typeof tokenForm>;

/** The token's facts, or the refusal that says why it does not work. */
async function inspect(exchange: Exchange, form: TokenForm) {
  const { clientId } = await authenticateConfidentialClient(exchange, form);
  try {
    return { clientId, ...(await inspectToken(exchange.context, clientId, form.token)) };
  } catch (error) {
    if (isRefusal(error, 'token_unknown', 'token_expired', 'token_revoked')) return error;
    throw error;
  }
}

export const introspect = endpoint({
  summary: "Describe one of the client's own tokens (RFC 7662)",
  auth: anyClient,
  input: formBody(tokenForm),
  output: z.object({
    active: z.boolean(),
    iss: z.string().optional(),
    client_id: z.string().optional(),
    sub: z.string().optional(),
    scope: z.string().optional(),
    token_type: z.string().optional(),
    exp: z.int().optional(),
    credentialID: z.string().optional(),
    numSignatures: z.int().optional().describe('How many signatures a SAD has left.'),
  }),
  async handle(call) {
    const facts = await inspect(call, call.input);
    if (isRefusal(facts)) return { active: false };
    return {
      active: true,
      iss: call.context.settings.baseUrl,
      client_id: facts.clientId,
      sub: facts.userID,
      scope: facts.scopes.join(' '),
      token_type: facts.use === 'refresh' ? undefined : 'Bearer',
      exp: facts.expiresAt,
      credentialID: facts.credentialID,
      numSignatures: facts.signaturesLeft,
    };
  },
});

function checkToken(input: Input<TokenForm>) {
  return endpoint({
    summary: "Check one of the client's own tokens, as Alison Server does",
    auth: anyClient,
    input,
    output: z.object({
      active: z.literal(true),
      exp: z.int(),
      client_id: z.string(),
      user_name: z.string().optional(),
      scope: z.array(z.string()),
    }),
    async handle(call) {
      const facts = await inspect(call, call.input);
      if (isRefusal(facts)) {
        // 400, not 401: the caller is authenticated, and the token is only the subject of its question.
        const description = facts.reason === 'token_expired' ? 'Token has expired' : 'Token was not recognized';
        return Reply.json(400, { error: 'invalid_token', error_description: description });
      }
      const { expiresAt: exp, clientId: client_id, userID: user_name, scopes: scope } = facts;
      return { active: true as const, exp, client_id, user_name, scope };
    },
  });
}

export const checkTokenByForm = checkToken(formBody(tokenForm));
/** A secret does not belong in a URL, so here the client must use Basic. */
export const checkTokenByQuery = checkToken(queryString(z.object({ token: z.string() })));
