import type { BrowserCookies } from '../../lib/access/oauth/dialogue/begin.ts';
import { randomId } from '../../lib/basics/encoding.ts';
import type { Exchange } from '../http/endpoint.ts';
import type { Reply } from '../http/reply.ts';

type CookieName = keyof BrowserCookies | 'account' | 'recovery';

const isSecure = ({ context }: Exchange) => context.settings.baseUrl.startsWith('https:');

/** The prefix keeps a sibling subdomain from planting a cookie. Browsers allow it only over HTTPS. */
function fullName(exchange: Exchange, name: CookieName): string {
  return `${isSecure(exchange) ? '__Host-' : ''}csc_${name}`;
}

export function readCookie(exchange: Exchange, name: CookieName): string | undefined {
  return exchange.request.cookie(fullName(exchange, name));
}

/** `null` removes the cookie. Lax, because the browser arrives by a link from the client's site. */
export function writeCookie(exchange: Exchange, name: CookieName, value: string | null, seconds?: number): string {
  const attributes = ['Path=/', 'HttpOnly', 'SameSite=Lax'];
  if (isSecure(exchange)) attributes.push('Secure');
  if (value === null || seconds) attributes.push(`Max-Age=${seconds ?? 0}`);
  return [`${fullName(exchange, name)}=${value ?? ''}`, ...attributes].join('; ');
}

/** A browser keeps its id, so that requests in several tabs can be open together. */
export function browserCookies(exchange: Exchange): BrowserCookies {
  const known = readCookie(exchange, 'browser');
  return { browser: known && /^[\w-]{22}$/.test(known) ? known : randomId(), session: readCookie(exchange, 'session') };
}

export function keepBrowserCookie(exchange: Exchange, { browser }: BrowserCookies, reply: Reply): Reply {
  reply.cookies.push(writeCookie(exchange, 'browser', browser));
  return reply;
}
