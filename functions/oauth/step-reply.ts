import type { PageStep, Step, WaitStep } from '../../lib/access/oauth/dialogue/steps.ts';
import type { Context } from '../../lib/aws/runtime/context.ts';
import type { Exchange } from '../http/endpoint.ts';
import { Reply } from '../http/reply.ts';
import { approvalPage } from '../pages/approval/approval.ts';
import { consentPage } from '../pages/approval/consent.ts';
import { obstaclePage } from '../pages/parts/obstacle.ts';
import { pageContext, pageReply } from '../pages/parts/reply.ts';
import { returnUrl } from '../pages/parts/return-url.ts';
import type { PageContext } from '../pages/parts/views.ts';
import { signInPage } from '../pages/sign-in/sign-in.ts';
import { FORM_PATH } from '../routes.ts';
import { writeCookie } from './cookies.ts';
import {
  addressOf,
  approvalView,
  consentView,
  lockedView,
  signInView,
  waitView,
  wrongAccountView,
} from './step-views.ts';

export function stepReply(exchange: Exchange, step: Step): Reply {
  const reply = replyFor(exchange, step);
  if (step.session !== undefined) reply.cookies.push(writeCookie(exchange, 'session', step.session));
  return reply;
}

function replyFor(exchange: Exchange, step: Step): Reply {
  const { context } = exchange;
  if (step.next === 'provider') return redirect(exchange, step.url);
  if (step.next === 'return') return redirect(exchange, returnUrl(context.settings, step, step.answer));
  if (!wouldSpoilHistory(exchange)) return pageFor(exchange, step);
  return redirect(exchange, addressOf(context, step, FORM_PATH, step.ticket).href);
}

/**
 * Reloading a page or going back to it sends its request again, which a post or a provider's callback does not bear.
 * So a browser is sent on to the same page at an address that does. A script has no history, and gets the page at once.
 */
function wouldSpoilHistory({ route, request }: Exchange): boolean {
  const worksOnce = route.method === 'POST' || route.endpoint === 'providerCallback';
  return worksOnce && request.isNavigation;
}

function pageFor(exchange: Exchange, step: PageStep): Reply {
  const { context } = exchange;
  const page = pageContext(exchange, step.interaction.request.lang);
  switch (step.next) {
    case 'sign-in':
      return pageReply(200, signInPage(page, signInView(context, step)));
    case 'wait':
      return waitReply(page, context, step);
    case 'consent':
      return pageReply(200, consentPage(page, consentView(context, step)));
    case 'wrong-account':
      return pageReply(step.userName ? 200 : 403, obstaclePage(page, wrongAccountView(context, step)));
    case 'approve':
      if (step.triesLeft === 0 && step.offers.length === 1) {
        return pageReply(200, obstaclePage(page, lockedView(context, step)));
      }
      return pageReply(200, approvalPage(page, approvalView(context, step)));
  }
}

/** The browser comes back by itself, with no script. */
function waitReply(page: PageContext, context: Context, step: WaitStep): Reply {
  const againUrl = addressOf(context, step, FORM_PATH, step.ticket).href;
  const reply = pageReply(503, obstaclePage(page, waitView(context, step, againUrl)));
  reply.headers['Retry-After'] = String(step.retryAfterSeconds);
  reply.headers.Refresh = `${step.retryAfterSeconds}; url=${againUrl}`;
  return reply;
}

/** 303 after a post, so that the browser never repeats a password or PIN to the client (RFC 9700, 4.12). */
function redirect({ route }: Exchange, url: string): Reply {
  return new Reply(route.method === 'POST' ? 303 : 302, { Location: url, 'Referrer-Policy': 'no-referrer' });
}
