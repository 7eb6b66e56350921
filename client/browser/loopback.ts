import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { BrowserRequest } from '../api/types.ts';
import { outcomeOf, returnPage } from './return-page.ts';

/** Registered without a port, it allows any (RFC 8252, 7.3). */
export const LOOPBACK_REDIRECT_URI = 'http://127.0.0.1/callback';

const headers = { 'Content-Type': 'text/html; charset=utf-8', 'Cache-Control': 'no-store', Connection: 'close' };

/** Waits for the browser to come back with this `state`. Any other request is turned away and changes nothing. */
export async function listenForRedirect(state: string, purpose: BrowserRequest['purpose']) {
  const redirectUri = new URL(LOOPBACK_REDIRECT_URI);
  const server = createServer();
  const answer = new Promise<URLSearchParams>((resolve) => {
    server.on('request', ({ url = '' }, response) => {
      const query = new URLSearchParams(url.split('?')[1]);
      const isAwaited = url.startsWith(`${redirectUri.pathname}?`) && query.get('state') === state;
      response.writeHead(isAwaited ? 200 : 404, headers);
      if (!isAwaited) return response.end(returnPage('stray'));
      response.end(returnPage(outcomeOf(query, purpose)), () => resolve(query));
    });
  });
  await once(server.listen(0, redirectUri.hostname), 'listening');
  redirectUri.port = String((server.address() as AddressInfo).port);
  return { redirectUri: redirectUri.href, answer, close: () => server.close().closeAllConnections() };
}
