import { orRefusal } from '../../lib/access/oauth/dialogue/steps.ts';
import { attemptIdOf } from '../../lib/access/oauth/requests/one-answer.ts';
import { openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { isRefusal, type Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { outOfDate } from '../../lib/directory/owner-secrets/owner-factors.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie } from '../oauth/cookies.ts';
import { type AccountTicket, seeOther, sessionOf, visitOf } from './browser.ts';
import { accountFields, type Post } from './change-form.ts';
import { changes, tellAccount } from './changes.ts';
import { newsUrl } from './news.ts';
import { accountVisit } from './overview.ts';
import { problemOf } from './problems.ts';
import { wholePost } from './recovery-codes.ts';
import { signInToAccountPage } from './sign-in.ts';

export const changeAccount = endpoint({
  summary: 'Where the forms of the account page post',
  auth: anyone,
  input: formBody(accountFields),
  async handle(call) {
    const { context, input: form } = call;
    const ticket = await orRefusal(
      openFormTicket<AccountTicket>(context, form.ticket, 'account-form', readCookie(call, 'browser')),
    );
    if (isRefusal(ticket) && ticket.reason !== 'request_expired') throw ticket;
    const session = await sessionOf(call);
    if (!session) {
      const problem = form.change === 'none' || form.change === 'sign-out' ? undefined : 'signed_out';
      return seeOther(await newsUrl(call, signInToAccountPage(visitOf(call)), { problem }));
    }
    const attemptId = await attemptIdOf(context, form, session.fingerprint);
    const visit = await accountVisit(call, session);
    const post = { ...visit, form, attemptId, whole: wholePost(visit, [session.fingerprint, form]) };
    const reply = await makeChange(post, ticket).catch((error) => showAgain(post, error));
    return post.codes.storeWith(reply);
  },
});

async function makeChange(post: Post, ticket: AccountTicket | Refusal): Promise<Reply> {
  const { session, form } = post;
  if (isRefusal(ticket) || ticket.session !== session.fingerprint) throw outOfDate();
  if (form.change === 'password' && ticket.signInEpoch !== session.user.signInEpoch) throw outOfDate();
  return changes[form.change](post);
}

async function showAgain(post: Post, error: unknown): Promise<Reply> {
  const { change, recovery_code } = post.form;
  const credentialID = post.form.credentialID?.slice(0, limits.identifierLength);
  const problem = { ...problemOf(error), change, credentialID };
  if (recovery_code && (await post.codes.keepIfRepeated(post.whole, credentialID))) {
    return tellAccount(post, { codeOf: credentialID });
  }
  if (change === 'authenticator' && problem.field) return tellAccount(post, { authenticatorOf: credentialID, problem });
  // Where no new code is asked for, the present one is the field `otp`.
  return tellAccount(post, { problem: { ...problem, field: problem.field === 'current_otp' ? 'otp' : problem.field } });
}
