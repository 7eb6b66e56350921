import * as z from 'zod';
import { epochSeconds } from '../../lib/basics/encoding.ts';
import { limits } from '../../lib/basics/limits.ts';
import { decryptLiveClaims, writeToken } from '../../lib/records/tokens/claims.ts';
import type { Exchange } from '../http/endpoint.ts';
import type { Reply } from '../http/reply.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { seeOther } from './browser.ts';

// A page that answers a post cannot be reloaded or gone back to. So what came of a post, its news, travels in the
// address of a page that can. It is encrypted, because it may hold what was typed, and so that no link can feign it.

const NEWS_SECONDS = 3600;

/** The field of a form that holds the token of a link. It comes back in an address. */
export const mailedToken = z.string().max(limits.urlLength).optional();

/** A page that shows news. `name` keeps one page from reading another's. */
export interface NewsPage<News> {
  name: string;
  path: string;
  query?: Record<string, string>;
  present(news: News): Promise<Reply> | Reply;
}

interface NewsClaims<News> {
  use: `news of ${string}`;
  exp: number;
  news: News;
}

export async function newsUrl<News>(exchange: Exchange, { name, path, query }: NewsPage<News>, news: News) {
  const claims: NewsClaims<News> = { use: `news of ${name}`, exp: epochSeconds() + NEWS_SECONDS, news };
  return urlOf(exchange, path, { ...query, news: await writeToken(exchange.context, claims) });
}

/** A script has no history, and gets the page at once. */
export async function tell<News>(exchange: Exchange, page: NewsPage<News>, news: News): Promise<Reply> {
  return exchange.request.isNavigation ? seeOther(await newsUrl(exchange, page, news)) : page.present(news);
}

/** With the news in its address, or else with `usual`. */
export async function presentPage<News>({ context, request }: Exchange, page: NewsPage<News>, usual: News) {
  const token = request.query().get('news') ?? '';
  const claims = await decryptLiveClaims<NewsClaims<News>>(context, token, `news of ${page.name}`);
  return page.present(claims?.news ?? usual);
}
