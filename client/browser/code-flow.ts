import { setTimeout as sleep } from 'node:timers/promises';
import { fingerprint, randomId } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { badAnswer, badInput, isUnsupported } from '../api/errors.ts';
import { fetchOnce, type Members, parameters, requiredText } from '../api/http.ts';
import type { BrowserRequest, ClientOptions } from '../api/types.ts';
import { listenForRedirect } from './loopback.ts';

const PATIENCE_MINUTES = 15;

type Form = Record<string, string | undefined>;

export interface OAuthServer {
  options: ClientOptions;
  oauthUrl(endpoint: string): Promise<string>;
  callOAuth(endpoint: string, form: Form): Promise<Members>;
}

export interface BrowserAsk extends Pick<BrowserRequest, 'purpose' | 'documents'> {
  ask: Form;
  /** For a server that takes no pushed requests, and so probably no `authorization_details` either. */
  plainAsk?: Form;
}

/** The authorization code flow, with PKCE. Returns the access token. */
export async function askInBrowser(server: OAuthServer, wanted: BrowserAsk): Promise<string> {
  const { browser, redirectUri } = server.options;
  const { purpose, documents } = wanted;
  if (!browser) throw badInput(`A person must ${purpose} in a browser. Pass the option browser.`);
  const [state, code_verifier] = [randomId(), randomId(32)];
  const listener = redirectUri ? undefined : await listenForRedirect(state, purpose);
  const redirect_uri = listener?.redirectUri ?? redirectUri;
  const waiting = new AbortController();
  try {
    const pkce = { code_challenge: fingerprint(code_verifier), code_challenge_method: 'S256' };
    const link = await linkFor(server, wanted, { ...pkce, response_type: 'code', redirect_uri, state });
    const returned = (async () => browser({ ...link, purpose, state, documents }))();
    const answers = listener
      ? [listener.answer, returned.then(() => listener.answer)]
      : [returned.then((address) => queryOf(address, redirect_uri, state))];
    const code = codeIn(await Promise.race([...answers, giveUp(link, waiting.signal)]), purpose);
    const form = { grant_type: 'authorization_code', code, redirect_uri, code_verifier };
    return requiredText(await server.callOAuth('token', form), 'access_token');
  } finally {
    waiting.abort();
    listener?.close();
  }
}

type Link = Pick<BrowserRequest, 'url' | 'expiresIn'>;

async function linkFor(server: OAuthServer, { ask, plainAsk = ask }: BrowserAsk, flow: Form): Promise<Link> {
  const endpoint = await server.oauthUrl('authorize');
  const urlWith = (query: Form) => `${endpoint}?${parameters({ client_id: server.options.clientId, ...query })}`;
  try {
    const pushed = await server.callOAuth('pushed_authorize', { ...ask, ...flow });
    const url = urlWith({ request_uri: requiredText(pushed, 'request_uri') });
    return { url, expiresIn: Number(pushed.expires_in) || undefined };
  } catch (error) {
    if (!isUnsupported(error)) throw error;
    return { url: urlWith({ ...plainAsk, ...flow }) };
  }
}

/** Somebody who opened the link in time has longer to answer, so only the service can say that waiting is useless. */
async function giveUp({ url, expiresIn }: Link, signal: AbortSignal): Promise<never> {
  const start = Date.now();
  const patience = PATIENCE_MINUTES * 60_000;
  const ended = (why: string) => new Refusal('request_expired', `${why} Nothing was signed.`);
  if (expiresIn && expiresIn * 1000 < patience) {
    await sleep((expiresIn + 1) * 1000, undefined, { signal });
    const page = await fetchOnce(url).catch(() => undefined);
    await page?.body?.cancel();
    if (page?.headers.has('X-Link-Unopened')) throw ended(`Nobody opened the link within ${expiresIn} seconds.`);
  }
  await sleep(Math.max(0, start + patience - Date.now()), undefined, { signal });
  throw ended(`No answer in ${PATIENCE_MINUTES} minutes.`);
}

function queryOf(address: unknown, redirectUri: string | undefined, state: string): URLSearchParams {
  const query = URL.canParse(String(address), redirectUri) && new URL(String(address), redirectUri).searchParams;
  if (query && query.get('state') === state) return query;
  throw badInput(
    "The function browser must give back the address that the browser returned to, with this request's state.",
  );
}

function codeIn(answer: URLSearchParams, purpose: BrowserAsk['purpose']): string {
  const [code, error] = [answer.get('code'), answer.get('error')];
  if (code) return code;
  if (!error) throw badAnswer('The browser came back with neither a code nor an error.');
  const why = (answer.get('error_description') ?? error).replace(/\s+/g, ' ');
  const outcome = purpose === 'approve' ? 'Not approved' : 'Not signed in';
  throw new Refusal('access_denied', `${outcome} (${why}). Nothing was signed.`);
}
