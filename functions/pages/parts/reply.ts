import { DeadEnd } from '../../../lib/access/oauth/requests/dead-end.ts';
import { offersPasswordReset } from '../../../lib/aws/runtime/settings.ts';
import type { Reason, Refusal } from '../../../lib/basics/errors.ts';
import { ACCOUNT_PATH, RESET_PATH } from '../../../lib/basics/page-paths.ts';
import { renderJsonRefusal } from '../../dialects/render.ts';
import { usualWords } from '../../dialects/words.ts';
import type { Exchange } from '../../http/endpoint.ts';
import type { RefusalRenderer } from '../../http/middleware.ts';
import { Reply } from '../../http/reply.ts';
import { chooseLanguage, languageOf } from '../messages/language.ts';
import type { Notice } from '../messages/names.ts';
import { againUrlOf, urlOf } from './addresses.ts';
import { logoOf } from './logo.ts';
import { noticePage } from './notice.ts';
import { returnUrl } from './return-url.ts';
import type { NoticeView, Page, PageContext } from './views.ts';

export function pageContext(exchange: Exchange, lang?: string): PageContext {
  const {
    request,
    context: { settings },
  } = exchange;
  const { type, bytes } = logoOf(settings);
  const logoUrl = `data:${type};base64,${bytes.toString('base64')}`;
  const asked = lang ?? request.query().get('lang') ?? undefined;
  const inLanguage = languageOf(asked ?? '');
  const linkTo = (path: string) => urlOf(exchange, path, inLanguage && { lang: inLanguage });
  return {
    branding: { name: settings.info.name, color: settings.branding.color, logoUrl },
    language: chooseLanguage(asked, request.header('accept-language'), settings.info.lang),
    links: {
      account: linkTo(ACCOUNT_PATH),
      passwordReset: offersPasswordReset(settings) ? linkTo(RESET_PATH) : undefined,
      support: settings.supportUrl,
    },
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

/** The usual advice of these is to go back to the application, and a person's own pages have none. */
const aboutApplication: Notice[] = ['bad_request', 'request_expired', 'other_browser'];

function onOwnPage(notice: Notice, againUrl: string): NoticeView {
  if (notice === 'invitation_invalid') return { notice };
  return { notice: aboutApplication.includes(notice) ? 'out_of_date' : notice, againUrl };
}

/** For the functions that serve pages: people get a page, and programs get JSON. */
export const renderPageOrJsonRefusal: RefusalRenderer = (refusal, exchange) => {
  if (exchange.route.dialect !== 'page') return renderJsonRefusal(refusal, exchange);
  const [notice, status] = noticeFor(refusal);
  const { settings } = exchange.context;
  const backUrl = refusal instanceof DeadEnd ? returnUrl(settings, refusal.wayBack, { refusal }) : undefined;
  const againUrl = againUrlOf(exchange);
  const view = againUrl && !backUrl ? onOwnPage(notice, againUrl) : { notice, backUrl };
  const reply = pageReply(status, noticePage(pageContext(exchange), { ...view, detail: refusal.message }));
  // Tells a program which handed out a link, and waits for the browser, that it can stop.
  if (refusal.reason === 'request_expired' && refusal.field === 'request_uri')
    reply.headers['X-Link-Unopened'] = 'true';
  return reply;
};
