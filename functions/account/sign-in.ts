import * as z from 'zod';
import { outcomeUrl } from '../../lib/access/oauth/dialogue/provider-outcome.ts';
import { orRefusal } from '../../lib/access/oauth/dialogue/steps.ts';
import { attemptIdOf } from '../../lib/access/oauth/requests/one-answer.ts';
import { ACCOUNT_SIGN_IN_PATH, type AccountState } from '../../lib/access/sign-in/account-state.ts';
import { type FormTicket, openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import type { SignedIn } from '../../lib/access/sign-in/session.ts';
import { signInWithForm } from '../../lib/access/sign-in/with-form.ts';
import { assertionOptions, signInChallenge } from '../../lib/access/sign-in/with-passkey.ts';
import { finishProviderSignIn, startProviderSignIn } from '../../lib/access/sign-in/with-provider.ts';
import { isRefusal, type Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { openAccountSession } from '../../lib/directory/account-page/account-session.ts';
import { findOrCreateUser, settleOwedCredential } from '../../lib/directory/enrolment/first-sign-in.ts';
import { enabledProviders } from '../../lib/records/items/provider.ts';
import { writeToken } from '../../lib/records/tokens/claims.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference } from '../http/fields.ts';
import { formBody } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie, writeCookie } from '../oauth/cookies.ts';
import { problemOf } from '../oauth/step-views.ts';
import { accountMessages } from '../pages/account/messages/index.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import type { SignInView } from '../pages/parts/views.ts';
import { signInPage } from '../pages/sign-in/sign-in.ts';
import { seeOther, show, ticketFor, type Visit, visitOf } from './browser.ts';
import { type NewsPage, tell } from './news.ts';

// Enrolment checks these sign-ins itself. It does not accept the authorization function's session.

const text = z.string().optional();

type SignInNews = Pick<SignInView, 'problem' | 'username' | 'retryAfterSeconds'>;

export function signInToAccountPage(visit: Visit): NewsPage<SignInNews> {
  return { name: 'sign-in', path: ACCOUNT_PATH, present: (news) => presentSignIn(visit, news) };
}

function askToSignIn(visit: Visit, refusal?: Refusal, username?: string): Promise<Reply> {
  return tell(visit, signInToAccountPage(visit), {
    username: username?.slice(0, limits.identifierLength),
    problem: problemOf(refusal),
    retryAfterSeconds: refusal?.retryAfterSeconds,
  });
}

async function presentSignIn(visit: Visit, news: SignInNews): Promise<Reply> {
  const { context } = visit;
  const ticket = ticketFor(visit, 'account-sign-in', context.settings.lifetimes.approval);
  const page = pageContext(visit);
  const view = {
    form: { action: urlOf(visit, ACCOUNT_SIGN_IN_PATH), hidden: { ticket: await writeToken(context, ticket) } },
    clientName: accountMessages[page.language].account.signInTo,
    withoutCancel: true,
    passwordSignIn: context.settings.passwordSignIn,
    providers: (await enabledProviders(context)).map(({ id, name }) => ({ id, name })),
    passkeyOptions: assertionOptions(context, signInChallenge(forAccount(ticket))),
    ...news,
  };
  return show(visit, signInPage(page, view));
}

/** Gives a passkey another challenge than any sign-in to an application has. */
function forAccount(ticket: FormTicket): FormTicket {
  return { ...ticket, nonce: `account ${ticket.nonce}` };
}

export const signInToAccount = endpoint({
  summary: 'Where the sign-in form of the account page posts',
  auth: anyone,
  input: formBody(
    z.object({ ticket: text, username: text, password: text, passkey_response: text, provider: reference.optional() }),
  ),
  async handle(call) {
    const { context, input } = call;
    const { username, password, passkey_response: passkeyResponse, provider } = input;
    const visit = visitOf(call);
    const ticket = await orRefusal(
      openFormTicket(context, input.ticket, 'account-sign-in', readCookie(call, 'browser')),
    );
    if (isRefusal(ticket, 'request_expired')) return askToSignIn(visit, undefined, username);
    if (isRefusal(ticket)) throw ticket;
    if (!provider) {
      const attemptId = await attemptIdOf(context, input, visit.browser);
      const signedIn = await orRefusal(
        signInWithForm(context, forAccount(ticket), { username, password, passkeyResponse, attemptId }),
      );
      return afterAttempt(visit, signedIn, username);
    }
    const state: AccountState = {
      ...ticketFor(visit, 'provider', context.settings.lifetimes.approval),
      isForAccount: true,
    };
    const url = await orRefusal(startProviderSignIn(context, provider, state, { forceSignIn: false }));
    return isRefusal(url) ? askToSignIn(visit, url) : seeOther(url);
  },
});

export const finishAccountSignIn = endpoint({
  summary: "Where an identity provider's answer is passed on to, for the account page or to make a user",
  auth: anyone,
  input: { source: 'query', read: (request) => request.query() },
  async handle(call) {
    const { context, input } = call;
    const state = input.get('state');
    if (!state) return seeOther(urlOf(call, ACCOUNT_PATH));
    const ticket = await openFormTicket<AccountState>(context, state, 'provider', readCookie(call, 'browser'));
    const providerId = input.get('provider') ?? '';
    const signedIn = await orRefusal(finishProviderSignIn(context, providerId, ticket, input, findOrCreateUser));
    const invitation = !isRefusal(signedIn) && (await settleOwedCredential(context, signedIn.user));
    if (invitation) return seeOther(invitation);
    if (!ticket.isForAccount) return seeOther(await outcomeUrl(context, { providerId, state, ticket }, signedIn));
    if (isRefusal(signedIn, 'identity_not_linked')) throw signedIn;
    return afterAttempt(visitOf(call), signedIn);
  },
});

async function afterAttempt(visit: Visit, signedIn: SignedIn | Refusal, username?: string): Promise<Reply> {
  if (isRefusal(signedIn)) return askToSignIn(visit, signedIn, username);
  const cookie = writeCookie(visit, 'account', await openAccountSession(visit.context, signedIn.signIn));
  return seeOther(urlOf(visit, ACCOUNT_PATH), cookie);
}
