import { type FormTicket, newFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { epochSeconds, fingerprint } from '../../lib/basics/encoding.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { type AccountSession, readAccountSession } from '../../lib/directory/account-page/account-session.ts';
import { writeToken } from '../../lib/records/tokens/claims.ts';
import type { Exchange } from '../http/endpoint.ts';
import { Reply } from '../http/reply.ts';
import { browserCookies, readCookie, writeCookie } from '../oauth/cookies.ts';
import type { AccountFrame } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageReply } from '../pages/parts/reply.ts';
import type { Page } from '../pages/parts/views.ts';

/** A request from a browser, with the cookie that it sent or is about to get. */
export interface Visit extends Exchange {
  browser: string;
}

/** Names the session, so that a form from before another person signed in here does not act for them. */
export interface AccountTicket extends FormTicket {
  use: 'account-form';
  session: string;
  /** A new password renews it, which shows that its form is being sent again. */
  signInEpoch: string;
}

export function visitOf(exchange: Exchange): Visit {
  return { ...exchange, browser: browserCookies(exchange).browser };
}

export function sessionOf(exchange: Exchange): Promise<AccountSession | undefined> {
  return readAccountSession(exchange.context, readCookie(exchange, 'account'));
}

export function ticketFor<Use extends string>({ browser }: Visit, use: Use, seconds: number) {
  return newFormTicket(use, fingerprint(browser), epochSeconds() + seconds);
}

export function show(visit: Visit, page: Page, status = 200): Reply {
  const reply = pageReply(status, page);
  reply.cookies.push(writeCookie(visit, 'browser', visit.browser));
  return reply;
}

/** After a post, so that a reload repeats nothing. */
export function seeOther(url: string, ...cookies: string[]): Reply {
  const reply = new Reply(303, { Location: url, 'Referrer-Policy': 'no-referrer' });
  reply.cookies.push(...cookies);
  return reply;
}

export async function frameOf(visit: Visit, { user, fingerprint: session }: AccountSession): Promise<AccountFrame> {
  const ticket: AccountTicket = {
    ...ticketFor(visit, 'account-form', visit.context.settings.lifetimes.session),
    session,
    signInEpoch: user.signInEpoch,
  };
  return {
    form: { action: urlOf(visit, ACCOUNT_PATH), hidden: { ticket: await writeToken(visit.context, ticket) } },
    historyUrl: urlOf(visit, `${ACCOUNT_PATH}/history`),
    userID: user.userID,
    userName: user.name ?? user.userID,
  };
}
