import * as z from 'zod';
import { answerForm as answer, answerFromProvider, showForm as show } from '../../lib/access/oauth/dialogue/answer.ts';
import { accountSignInUrl, isAccountSignIn } from '../../lib/access/sign-in/account-state.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference } from '../http/fields.ts';
import { formBody, queryString } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { readCookie } from './cookies.ts';
import { stepReply } from './step-reply.ts';

const optionalText = z.string().optional();

export const answerForm = endpoint({
  summary: 'Where the sign-in, consent and approval pages post',
  auth: anyone,
  input: formBody(
    z.object({
      ticket: optionalText,
      decision: z.enum(['approve', 'deny']).optional(),
      username: optionalText,
      password: optionalText,
      pin: optionalText,
      otp: optionalText,
      credentialID: reference.optional(),
      provider: reference.optional(),
      passkey_response: optionalText,
      switch_user: optionalText,
      send_code: optionalText,
    }),
  ),
  async handle(call) {
    const { passkey_response: passkeyResponse, switch_user, send_code, ...fields } = call.input;
    const form = {
      ...fields,
      passkeyResponse,
      switchUser: switch_user !== undefined,
      sendCode: send_code !== undefined,
    };
    return stepReply(call, await answer(call.context, form, readCookie(call, 'browser')));
  },
});

export const showForm = endpoint({
  summary: 'Where a browser is sent after a post, so that it can reload the page and go back to it',
  auth: anyone,
  input: queryString(z.object({ ticket: optionalText })),
  handle: async (call) => stepReply(call, await show(call.context, call.input.ticket, readCookie(call, 'browser'))),
});

export const providerCallback = endpoint({
  summary: 'Where an identity provider sends the browser back',
  auth: anyone,
  input: { source: 'query', read: (request) => request.query() },
  async handle(call) {
    const providerId = call.request.pathParameter('id');
    // Enrolment redeems the code of a sign-in to the account pages itself.
    if (await isAccountSignIn(call.context, call.input.get('state') ?? '')) {
      const Location = accountSignInUrl(call.context, providerId, call.input);
      return new Reply(302, { Location, 'Referrer-Policy': 'no-referrer' });
    }
    return stepReply(call, await answerFromProvider(call.context, providerId, call.input, readCookie(call, 'browser')));
  },
});
