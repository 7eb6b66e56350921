import * as z from 'zod';
import { revokeAsBearer } from '../../lib/records/tokens/revoke.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { token } from '../http/fields.ts';
import { clientData, cscBody } from './fields.ts';

export const revoke = endpoint({
  summary: 'Revoke an access token, a refresh token or a SAD',
  status: 204,
  auth: bearerToken,
  input: cscBody(
    z.object({ token, token_type_hint: z.enum(['access_token', 'refresh_token']).optional(), clientData }),
  ),
  handle: ({ context, who: bearer, input }) => revokeAsBearer(context, bearer, input.token),
});
