import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';

/** What it returns is sent. If it returns nothing, the response is its own to end, or to leave open. */
type Answer = (request: IncomingMessage, body: Buffer, response: ServerResponse) => unknown;

export async function serveOnLoopback(answer: Answer) {
  const server = createServer(async (request, response) => {
    try {
      const reply = await answer(request, await buffer(request), response);
      if (reply instanceof Uint8Array) response.end(reply);
    } catch (error) {
      response.writeHead(500).end(String(error));
    }
  });
  const url = `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;
  const close = () =>
    new Promise<void>((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  return { url, close };
}
