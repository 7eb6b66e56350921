import * as z from 'zod';
import { refresh } from '../../lib/access/oauth/grants/refresh.ts';
import { login as loginWithPassword } from '../../lib/access/sign-in/login.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { loginClient } from '../../lib/records/items/client.ts';
import { basicCredentials, splitAtColon, unchecked } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { flag, token } from '../http/fields.ts';
import type { HttpRequest } from '../http/request.ts';
import { clientData, cscBody } from './fields.ts';

function passwordIn(request: HttpRequest) {
  const credentials = basicCredentials(request);
  if (credentials === undefined) throw new Refusal('login_missing', 'Malformed authentication parameter.');
  const [userID, password] = splitAtColon(credentials) ?? [];
  if (userID !== undefined && password !== undefined) return { userID, password };
  throw new Refusal('invalid_parameter', 'Malformed username-password.');
}

export const login = endpoint({
  summary: "Get a service token with the user's password or a refresh token",
  auth: unchecked('password'),
  input: cscBody(z.object({ refresh_token: token.optional(), rememberMe: flag.default(false), clientData }), {
    optional: true,
  }),
  output: z.object({ access_token: z.string(), refresh_token: z.string().optional(), expires_in: z.int() }),
  async handle({ context, request, input: { refresh_token, rememberMe } }) {
    const { accessToken, refreshToken, expiresIn } = refresh_token
      ? await refresh(context, loginClient, refresh_token)
      : await loginWithPassword(context, { ...passwordIn(request), rememberMe });
    return { access_token: accessToken, refresh_token: refreshToken, expires_in: expiresIn };
  },
});
