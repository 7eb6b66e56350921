import * as z from 'zod';
import { isRefusal } from '../../lib/basics/errors.ts';
import { readInvitation } from '../../lib/directory/users/passkey-invitation.ts';
import * as registration from '../../lib/directory/users/passkey-registration.ts';
import { type NewsPage, presentPage, tell } from '../account/news.ts';
import { lostPasskeyIds, oldPasskeyViews, registrationOf, tickedBoxes } from '../account/passkey-forms.ts';
import { anyone } from '../http/authentication.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { formBody, queryString } from '../http/input.ts';
import type { Problem } from '../pages/messages/names.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { noticePage } from '../pages/parts/notice.ts';
import { pageContext, pageReply } from '../pages/parts/reply.ts';
import { passkeyRegistrationPage } from '../pages/sign-in/passkey-registration.ts';
import { PASSKEY_REGISTRATION_PATH as path } from '../routes.ts';

interface News {
  problem?: Problem;
  ticked?: string[];
  isDone?: boolean;
}

const text = z.string().optional();

function registrationPage(exchange: Exchange, token = ''): NewsPage<News> {
  const { context } = exchange;
  const query = { invitation: token };
  async function present({ problem, ticked, isDone }: News) {
    if (isDone) return pageReply(200, noticePage(pageContext(exchange), { notice: 'passkey_registered' }));
    const invitation = await readInvitation(context, token);
    const page = passkeyRegistrationPage(pageContext(exchange), {
      form: { action: urlOf(exchange, path, query), hidden: query },
      userName: invitation.user.name ?? invitation.user.userID,
      passkeyOptions: await registration.registrationOptions(context, invitation),
      oldPasskeys: await oldPasskeyViews(context, invitation.user, ticked),
      problem,
    });
    return pageReply(200, page);
  }
  return { name: 'passkey registration', path, query, present };
}

/** Opening the link spends nothing, because mail scanners open links too. */
export const showPasskeyRegistration = endpoint({
  summary: 'The page that a passkey invitation leads to',
  auth: anyone,
  input: queryString(z.object({ invitation: text, news: text })),
  handle: (call) => presentPage(call, registrationPage(call, call.input.invitation), {}),
});

export const registerPasskey = endpoint({
  summary: 'Where the passkey registration page posts',
  auth: anyone,
  // With a box for each passkey that can be removed.
  input: formBody(z.looseObject({ invitation: text, passkey_response: text })),
  async handle(call) {
    const { context, input: form } = call;
    const page = registrationPage(call, form.invitation);
    const invitation = await readInvitation(context, form.invitation);
    const ticked = tickedBoxes(form);
    try {
      const posted = registrationOf(call, form.passkey_response);
      await registration.registerPasskey(context, invitation, posted, lostPasskeyIds(invitation.user, ticked));
    } catch (error) {
      if (isRefusal(error, 'passkey_failed')) return tell(call, page, { problem: 'passkey_failed', ticked });
      throw error;
    }
    return tell(call, page, { isDone: true });
  },
});
