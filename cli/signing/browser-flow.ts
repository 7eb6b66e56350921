import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fingerprint, randomId } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { parameters } from '../service/http.ts';
import { callAsClient, requestToken } from '../service/oauth.ts';
import type { ClientIdentity } from '../service/profile.ts';
import { note } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';
import { LOOPBACK_REDIRECT_URI, listenForRedirect } from './loopback.ts';

const PATIENCE_MINUTES = 15;

export interface BrowserFlow {
  baseUrl: string;
  client: ClientIdentity;
  /** Whether to open the URL as well as print it. */
  browser: boolean;
}

/** The authorization code flow, with a pushed request and PKCE. Returns the access token. */
export async function askInBrowser(flow: BrowserFlow, purpose: string, ask: Record<string, string | undefined>) {
  const { baseUrl, client } = flow;
  const [state, code_verifier] = [randomId(), randomId(32)];
  const { redirectUri: redirect_uri, answer, close } = await listenForRedirect(state);
  try {
    const pkce = { code_challenge: fingerprint(code_verifier), code_challenge_method: 'S256' };
    const pushed = await callAsClient<{ request_uri: string; expires_in: number }>(
      `${baseUrl}/oauth2/pushed_authorize`,
      client,
      {
        form: { ...ask, ...pkce, response_type: 'code', redirect_uri, state },
        repeatable: true,
        hints: [
          [/redirect_uri/, `The client needs the redirect URI ${LOOPBACK_REDIRECT_URI}.`],
          [/invalid_client/, 'If the client has a secret, pass --client-secret-file or set KMS_CSC_CLIENT_SECRET.'],
        ],
      },
    );
    const url = `${baseUrl}/oauth2/authorize?${parameters({ client_id: client.clientId, request_uri: pushed.request_uri })}`;
    note(`To ${purpose}, open this within ${pushed.expires_in} seconds:\n\n  ${url}\n`);
    if (flow.browser) openBrowser(url);

    const code = codeIn(await Promise.race([answer, sleep(PATIENCE_MINUTES * 60_000, undefined, { ref: false })]));
    const form = { grant_type: 'authorization_code', code, redirect_uri, code_verifier };
    return await requestToken(baseUrl, client, { form });
  } finally {
    close();
  }
}

function codeIn(answer: URLSearchParams | undefined): string {
  if (!answer) throw new Refusal('request_expired', `No answer in ${PATIENCE_MINUTES} minutes. Nothing was signed.`);
  const code = answer.get('code');
  if (code) return code;
  const why = printable(answer.get('error_description') ?? answer.get('error') ?? 'no reason given');
  throw new Refusal('access_denied', `Not approved (${why}). Nothing was signed.`);
}

/** Without a shell, which would read the URL's `&`. If nothing opens, the printed URL still serves. */
function openBrowser(url: string): void {
  const openers: Record<string, string[]> = { darwin: ['open'], win32: ['rundll32', 'url.dll,FileProtocolHandler'] };
  const [opener = 'xdg-open', ...args] = process.env.BROWSER
    ? [process.env.BROWSER]
    : (openers[process.platform] ?? []);
  spawn(opener, [...args, url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
