import { DeadEnd } from '../../../lib/access/oauth/requests/dead-end.ts';
import type { Reason, Refusal } from '../../../lib/basics/errors.ts';
import { renderJsonRefusal } from '../../dialects/render.ts';
import { usualWords } from '../../dialects/words.ts';
import type { Exchange } from '../../http/endpoint.ts';
import type { RefusalRenderer } from '../../http/middleware.ts';
import { Reply } from '../../http/reply.ts';
import { chooseLanguage } from '../messages/language.ts';
import type { Notice } from '../messages/names.ts';
import { logoOf } from './logo.ts';
import { noticePage } from './notice.ts';
import { returnUrl } from './return-url.ts';
import type { Page, PageContext } from './views.ts';

export function pageContext({ context: { settings }, request }: Exchange, lang?: string): PageContext {
  const { type, bytes } = logoOf(settings);
  const logoUrl = `data:${type};base64,${bytes.toString('base64')}`;
  const asked = lang ?? request.query().get('lang') ?? undefined;
  return {
    branding: { name: settings.info.name, color: settings.branding.color, logoUrl },
    language: chooseLanguage(asked, request.header('accept-language'), settings.info.lang),
  };
}

export function pageReply(status: number, { html, contentSecurityPolicy }: Page): Reply {
  const headers = {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': contentSecurityPolicy,
    'X-Frame-Options': 'DENY',
    'Referrer-Policy': 'no-referrer',
  };
  return new Reply(status, headers, html);
}

const notices: Partial<Record<Reason, [Notice, status: number]>> = {
  invalid_client: ['unknown_client', 400],
  request_expired: ['request_expired', 400],
  other_browser: ['other_browser', 400],
  identity_not_linked: ['identity_not_linked', 403],
  invitation_invalid: ['invitation_invalid', 400],
  unavailable: ['unavailable', 503],
  internal: ['unavailable', 500],
};

function noticeFor(refusal: Refusal): [Notice, status: number] {
  if (refusal.field === 'redirect_uri') return ['bad_redirect_uri', 400];
  return notices[refusal.reason] ?? ['bad_request', usualWords(refusal).status];
}

/** For the functions that serve pages: people get a page, and programs get JSON. */
export const renderPageOrJsonRefusal: RefusalRenderer = (refusal, exchange) => {
  if (exchange.route.dialect !== 'page') return renderJsonRefusal(refusal, exchange);
  const [notice, status] = noticeFor(refusal);
  const { settings } = exchange.context;
  const backUrl = refusal instanceof DeadEnd ? returnUrl(settings, refusal.wayBack, { refusal }) : undefined;
  const reply = pageReply(status, noticePage(pageContext(exchange), { notice, detail: refusal.message, backUrl }));
  // Tells a program which handed out a link, and waits for the browser, that it can stop.
  if (refusal.reason === 'request_expired' && refusal.field === 'request_uri')
    reply.headers['X-Link-Unopened'] = 'true';
  return reply;
};
