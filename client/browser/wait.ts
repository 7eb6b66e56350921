import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { badInput } from '../api/errors.ts';
import { fetchOnce } from '../api/http.ts';
import {
  answerIn,
  type BrowserAsk,
  checkIssuer,
  codeIn,
  type Flow,
  type Link,
  linkFor,
  newFlow,
  type OAuthServer,
  redeem,
} from './code-flow.ts';
import { listenForRedirect } from './loopback.ts';

const PATIENCE_MINUTES = 15;

/** The whole flow in this process. Gives the access token. */
export async function askInBrowser(server: OAuthServer, wanted: BrowserAsk): Promise<string> {
  const { browser, redirectUri } = server.options;
  const { purpose, documents } = wanted;
  if (!browser) throw badInput(`A person must ${purpose} in a browser. Pass the option browser.`);
  const state = randomId();
  const listener = redirectUri ? undefined : await listenForRedirect(state, purpose);
  const flow = newFlow(purpose, listener?.redirectUri ?? String(redirectUri), state);
  const waiting = new AbortController();
  try {
    const link = await linkFor(server, wanted, flow);
    const returned = (async () => browser({ ...link, purpose, state, documents }))();
    const answers = listener
      ? [listener.answer, returned.then(() => listener.answer)]
      : [returned.then((address) => queryOf(address, flow))];
    const answer = await Promise.race([...answers, giveUp(link, waiting.signal)]);
    // A function `browser` may give back only the code and the state, which has always been enough here.
    if (answer.has('iss')) await checkIssuer(server, answer);
    return await redeem(server, flow, codeIn(answer, flow));
  } finally {
    waiting.abort();
    listener?.close();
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

function queryOf(address: unknown, flow: Flow): URLSearchParams {
  const answer = answerIn(address, flow);
  if (answer) return answer;
  throw badInput(
    "The function browser must give back the address that the browser returned to, with this request's state.",
  );
}
