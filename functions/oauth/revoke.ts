import * as z from 'zod';
import { revokeAsClient } from '../../lib/records/tokens/revoke.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import { anyClient, authenticateClient, clientFields } from './client.ts';

export const tokenForm = z.object({ token: z.string(), token_type_hint: z.string().optional(), ...clientFields });

export const revokeToken = endpoint({
  summary: 'Revoke a token or a SAD (RFC 7009)',
  auth: anyClient,
  input: formBody(tokenForm),
  async handle(call) {
    const { clientId } = await authenticateClient(call, call.input);
    await revokeAsClient(call.context, clientId, call.input.token);
  },
});
