import { ACCOUNT_PATH, RESET_PATH } from '../../../lib/basics/page-paths.ts';
import type { Exchange } from '../../http/endpoint.ts';
import { languageOf } from '../messages/language.ts';

/** Keeps a language that was asked for in the URL. */
export function urlOf({ context, request }: Exchange, path: string, query: Record<string, string> = {}): string {
  const lang = languageOf(request.query().get('lang') ?? '');
  const search = new URLSearchParams({ ...query, ...(lang && { lang }) }).toString();
  return `${context.settings.baseUrl}${path}${search && `?${search}`}`;
}

/** Where a person starts again after a failure on a page of their own. Undefined on one that an application began. */
export function againUrlOf(exchange: Exchange): string | undefined {
  const { route, request } = exchange;
  const mailed = [...request.query()].filter(([name]) => name === 'invitation' || name === 'reset');
  if (mailed.length > 0 || route.path === RESET_PATH) return urlOf(exchange, route.path, Object.fromEntries(mailed));
  return route.path.startsWith(ACCOUNT_PATH) ? urlOf(exchange, ACCOUNT_PATH) : undefined;
}
