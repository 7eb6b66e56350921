import * as z from 'zod';
import type { AuthorizationAsk } from '../../lib/access/oauth/requests/authorization-request.ts';
import { invalidParameter, missingParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import type { Members } from '../http/body.ts';
import { text } from '../http/fields.ts';
import { parse } from '../http/input.ts';
import { type Route, TRIDENT_OAUTH_BASE } from '../routes.ts';
import { nativeAskFields, readNativeAsk } from '../trident/ask.ts';
import { cscAskFields, readCscAsk } from './csc-ask.ts';
import { splitScopes } from './scopes.ts';

const commonFields = z.object({
  response_type: z.string(),
  scope: z.string().optional(),
  state: z
    .string()
    .refine((state) => Buffer.byteLength(state) <= limits.stateBytes, `it is longer than ${limits.stateBytes} bytes`)
    .optional(),
  code_challenge: z.string().optional(),
  code_challenge_method: z.string().optional(),
  account_token: text(limits.tokenLength).optional(),
  lang: text(limits.nameLength).optional(),
  ui_locales: text(limits.nameLength).optional(),
  prompt: z.string().optional(),
});

/** Every parameter of an authorization request, for the OpenAPI document. They are checked in stages. */
export const authorizationParameters = z.object({
  client_id: z.string(),
  redirect_uri: z.string().optional(),
  request_uri: z.string().optional().describe('From a pushed request. Only `client_id` goes with it.'),
  ...commonFields.partial().shape,
  ...cscAskFields.shape,
  ...nativeAskFields.shape,
});

export function readAsk(route: Route, members: Members): AuthorizationAsk {
  const fields = parse(commonFields, members);
  if (fields.response_type !== 'code') throw new Refusal('unsupported_response_type', 'The response_type must be code');
  const read = route.base === TRIDENT_OAUTH_BASE ? readNativeAsk : readCscAsk;
  return {
    ...read(members, splitScopes(fields.scope)),
    codeChallenge: readCodeChallenge(fields),
    accountToken: fields.account_token,
    lang: fields.lang ?? fields.ui_locales?.split(' ')[0],
    forceSignIn: fields.prompt?.split(' ').includes('login') ?? false,
  };
}

function readCodeChallenge({ code_challenge, code_challenge_method }: z.output<typeof commonFields>) {
  if (code_challenge === undefined) {
    if (code_challenge_method !== undefined) throw missingParameter('code_challenge');
    return undefined;
  }
  if (code_challenge_method !== 'S256') throw invalidParameter('code_challenge_method', 'it must be S256');
  if (/^[\w-]{43}=?$/.test(code_challenge)) return code_challenge.slice(0, 43);
  throw invalidParameter('code_challenge', 'it must be the SHA-256 of the verifier in base64url');
}
