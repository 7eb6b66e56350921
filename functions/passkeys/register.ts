import * as z from 'zod';
import { isRefusal } from '../../lib/basics/errors.ts';
import { type Invitation, readInvitation } from '../../lib/directory/users/passkey-invitation.ts';
import * as registration from '../../lib/directory/users/passkey-registration.ts';
import { anyone } from '../http/authentication.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { formBody, queryString } from '../http/input.ts';
import type { Problem } from '../pages/messages/names.ts';
import { noticePage } from '../pages/parts/notice.ts';
import { pageContext, pageReply } from '../pages/parts/reply.ts';
import { passkeyRegistrationPage } from '../pages/sign-in/passkey-registration.ts';
import { PASSKEY_REGISTRATION_PATH } from '../routes.ts';

const invitationField = z.object({ invitation: z.string().default('') });

async function registrationPage(exchange: Exchange, token: string, invitation: Invitation, problem?: Problem) {
  const { context } = exchange;
  const page = passkeyRegistrationPage(pageContext(exchange), {
    form: { action: `${context.settings.baseUrl}${PASSKEY_REGISTRATION_PATH}`, hidden: { invitation: token } },
    userName: invitation.user.name ?? invitation.user.userID,
    passkeyOptions: await registration.registrationOptions(context, invitation),
    problem,
  });
  return pageReply(200, page);
}

/** Opening the link spends nothing, because mail scanners open links too. */
export const showPasskeyRegistration = endpoint({
  summary: 'The page that a passkey invitation leads to',
  auth: anyone,
  input: queryString(invitationField),
  handle: async (call) =>
    registrationPage(call, call.input.invitation, await readInvitation(call.context, call.input.invitation)),
});

export const registerPasskey = endpoint({
  summary: 'Where the passkey registration page posts',
  auth: anyone,
  input: formBody(invitationField.extend({ passkey_response: z.string().optional() })),
  async handle(call) {
    const { invitation: token, passkey_response } = call.input;
    const invitation = await readInvitation(call.context, token);
    try {
      await registration.registerPasskey(call.context, invitation, passkey_response);
    } catch (error) {
      if (isRefusal(error, 'passkey_failed')) return registrationPage(call, token, invitation, 'passkey_failed');
      throw error;
    }
    return pageReply(200, noticePage(pageContext(call), { notice: 'passkey_registered' }));
  },
});
