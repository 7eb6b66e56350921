import { createServer } from 'node:http';
import { listenOnLoopback } from '../../infra/local/listen.ts';

/** Registered without a port, it allows any (RFC 8252, 7.3). */
export const LOOPBACK_REDIRECT_URI = 'http://127.0.0.1/callback';

const page = (text: string) =>
  `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>kms-csc</title><p style="font:1.2rem system-ui;margin:20vh 1rem;text-align:center">${text}</p></html>`;

/** Waits for the browser to come back with this `state`. Any other request is turned away and changes nothing. */
export async function listenForRedirect(state: string) {
  const redirectUri = new URL(LOOPBACK_REDIRECT_URI);
  const server = createServer();
  const answer = new Promise<URLSearchParams>((resolve) => {
    server.on('request', ({ url = '' }, response) => {
      const query = new URLSearchParams(url.split('?')[1]);
      const isAwaited = url.startsWith(`${redirectUri.pathname}?`) && query.get('state') === state;
      const headers = { 'Content-Type': 'text/html; charset=utf-8', 'Cache-Control': 'no-store', Connection: 'close' };
      response.writeHead(isAwaited ? 200 : 404, headers);
      if (!isAwaited) return response.end(page('kms-csc is not waiting for this page.'));
      response.end(page('You can close this tab and go back to the terminal.'), () => resolve(query));
    });
  });
  redirectUri.port = String(await listenOnLoopback(server, 0));
  return { redirectUri: redirectUri.href, answer, close: () => server.close().closeAllConnections() };
}
