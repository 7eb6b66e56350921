import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { serveOnLoopback } from '../../support/loopback-server.ts';

export interface Message {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** Either may change what it is given. A reply from `request` is sent in place of the service's. */
export interface Mangling {
  request?(message: Message): unknown;
  reply?(reply: Reply, message: Message): unknown;
}

export const gatewayError = (status: number, error_description: string): Reply => ({
  status,
  headers: { 'x-request-id': 'of-the-gateway' },
  body: Buffer.from(JSON.stringify({ error_description })),
});

/** Stands in front of a sandbox, as a wrongly set gateway or a CDN would. */
export async function startManglingProxy(port: () => string) {
  const state: { mangling: Mangling } = { mangling: {} };
  const server = await serveOnLoopback(async ({ method, url, headers }, body, response) => {
    const message = { method, url, headers, body };
    const own = state.mangling.request?.(message) as Reply;
    const reply = own?.status ? own : await forward(port(), message);
    await state.mangling.reply?.(reply, message);
    response.writeHead(reply.status, sized(reply)).end(reply.body);
  });
  // Passkeys refuse an IP address.
  return Object.assign(state, { origin: server.url.replace('127.0.0.1', 'localhost'), close: server.close });
}

function sized({ headers: { 'transfer-encoding': _, ...headers }, body }: Message | Reply) {
  return { ...headers, 'content-length': body.length };
}

function forward(port: string, message: Message): Promise<Reply> {
  const { method, url: path, body } = message;
  return new Promise((resolve, reject) => {
    httpRequest({ host: '127.0.0.1', port, method, path, headers: sized(message) }, async (answer) =>
      resolve({ status: answer.statusCode, headers: answer.headers, body: await buffer(answer) }),
    )
      .on('error', reject)
      .end(body);
  });
}
