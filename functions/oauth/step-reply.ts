import type { ReturnStep, Step } from '../../lib/oauth/steps.ts';
import { oauthWords } from '../dialects/render.ts';
import type { Exchange } from '../http/endpoint.ts';
import { Reply } from '../http/reply.ts';
import { approvalPage } from '../pages/approval.ts';
import { pageContext, pageReply } from '../pages/reply.ts';
import { signInPage } from '../pages/sign-in.ts';
import { writeCookie } from './cookies.ts';
import { approvalView, type Entered, signInView } from './step-views.ts';

export function stepReply(exchange: Exchange, step: Step, entered: Entered = {}): Reply {
  const reply = replyFor(exchange, step, entered);
  if (step.session !== undefined) reply.cookies.push(writeCookie(exchange, 'session', step.session));
  return reply;
}

function replyFor(exchange: Exchange, step: Step, entered: Entered): Reply {
  if (step.next === 'provider') return redirect(exchange, step.url);
  if (step.next === 'return') return redirect(exchange, returnUrl(exchange, step));
  const { context } = exchange;
  const page = pageContext(exchange, step.interaction.request.lang);
  return pageReply(
    200,
    step.next === 'sign-in'
      ? signInPage(page, signInView(context, step, entered))
      : approvalPage(page, approvalView(context, step, entered)),
  );
}

/** 303 after a post, so that the browser never repeats a password or PIN to the client (RFC 9700, 4.12). */
function redirect({ route }: Exchange, url: string): Reply {
  return new Reply(route.method === 'POST' ? 303 : 302, { Location: url, 'Referrer-Policy': 'no-referrer' });
}

function returnUrl({ context }: Exchange, { redirectUri, state, answer }: ReturnStep): string {
  const words = 'refusal' in answer ? oauthWords(answer.refusal) : undefined;
  const parameters = {
    code: 'code' in answer ? answer.code : undefined,
    error: words?.error,
    error_description: words?.description,
    state,
    iss: context.settings.baseUrl,
  };
  // Not URLSearchParams: it writes a space as "+", which not every client reads back, and rewrites the client's query.
  const query = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  return `${redirectUri}${redirectUri.includes('?') ? '&' : '?'}${query.join('&')}`;
}
