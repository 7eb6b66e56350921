import * as z from 'zod';
import { offersPasswordReset } from '../../lib/aws/runtime/settings.ts';
import { RESET_PATH } from '../../lib/basics/page-paths.ts';
import { readReset, resetPassword } from '../../lib/directory/account-page/password-reset.ts';
import { askForReset } from '../../lib/directory/account-page/reset-mail.ts';
import { anyone } from '../http/authentication.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { formBody, queryString } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { askForResetPage, newPasswordPage, resetEndPage } from '../pages/account/reset.ts';
import type { FormProblem } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext, pageReply } from '../pages/parts/reply.ts';
import { mailedToken, type NewsPage, presentPage, tell } from './news.ts';
import { problemOf } from './problems.ts';

// These forms need no ticket. Anybody may ask for a mail, the link is its own proof, and it signs nobody in.

interface ResetNews {
  end?: 'sent' | 'done';
  problem?: FormProblem;
}

const text = z.string().optional();
const fields = z.object({ username: text, reset: mailedToken, password: text, password_repeat: text });

/** Opening the link spends nothing, because mail scanners open links too. */
export const showReset = endpoint({
  summary: 'The page for a forgotten password, and the one that its mailed link leads to',
  auth: anyone,
  input: queryString(z.object({ reset: text, news: text })),
  handle: (call) => presentPage(call, resetPage(call, call.input.reset), {}),
});

export const answerReset = endpoint({
  summary: 'Where the pages for a forgotten password post',
  auth: anyone,
  input: formBody(fields),
  async handle(call) {
    const news = offersPasswordReset(call.context.settings) ? await answer(call, call.input) : {};
    return tell(call, resetPage(call, call.input.reset), news);
  },
});

async function answer({ context }: Exchange, form: z.output<typeof fields>): Promise<ResetNews> {
  if (!form.reset) {
    const name = form.username?.trim();
    if (!name) return {};
    return (await askForReset(context, name)) ? { end: 'sent' } : { problem: { name: 'login_delayed' } };
  }
  const reset = await readReset(context, form.reset);
  try {
    return reset && (await resetPassword(context, reset, form.password, form.password_repeat)) ? { end: 'done' } : {};
  } catch (error) {
    return { problem: problemOf(error) };
  }
}

function resetPage(exchange: Exchange, token = ''): NewsPage<ResetNews> {
  const query = token ? { reset: token } : undefined;
  return { name: 'reset', path: RESET_PATH, query, present: (news) => present(exchange, query, news) };
}

async function present(
  exchange: Exchange,
  link: { reset: string } | undefined,
  { end, problem }: ResetNews,
): Promise<Reply> {
  const page = pageContext(exchange);
  if (!offersPasswordReset(exchange.context.settings)) return pageReply(404, resetEndPage(page, 'off'));
  if (end) return pageReply(200, resetEndPage(page, end));
  const form = { action: urlOf(exchange, RESET_PATH, link), hidden: { ...link } };
  if (!link) return pageReply(200, askForResetPage(page, { form, problem }));
  const reset = await readReset(exchange.context, link.reset);
  if (!reset) return pageReply(400, resetEndPage(page, 'closed'));
  return pageReply(200, newPasswordPage(page, { form, userID: reset.user.userID, problem }));
}
