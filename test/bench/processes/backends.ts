import { createServer as createHttpServer } from 'node:http';
import { connect, createServer, type Server } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { startBackends } from '../../../infra/local/emulators/backends.ts';
import { listenOnLoopback } from '../../../infra/local/process/listen.ts';

const DELAYS = [20, 50];
const QUOTA_PER_SECOND = 1000;
const BURST = 50;

const urlOf = async (server: Server) => `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;

/** Holds back each request's bytes, like a long wire. */
function delaying(endpoint: string, milliseconds: number) {
  return urlOf(
    createServer({ noDelay: true }, (client) => {
      const upstream = connect({ port: Number(new URL(endpoint).port), host: '127.0.0.1', noDelay: true });
      client.on('data', (bytes) => setTimeout(() => upstream.write(bytes), milliseconds));
      upstream.pipe(client);
      client.on('close', () => upstream.destroy()).on('error', () => {});
      upstream.on('error', () => client.destroy());
    }),
  );
}

/** The embedded KMS cannot reach the quota on a small machine, so this one does no arithmetic. */
function throttling(kmsEndpoint: string) {
  const signed = JSON.stringify({ Signature: Buffer.alloc(256, 1).toString('base64') });
  const throttled = JSON.stringify({ __type: 'ThrottlingException', message: 'Rate exceeded' });
  let tokens = BURST;
  let filledAt = performance.now();
  const server = createHttpServer({ keepAliveTimeout: 0 }, async (request, response) => {
    const body = await buffer(request);
    const target = String(request.headers['x-amz-target']);
    response.setHeader('content-type', 'application/x-amz-json-1.1');
    // The built-in CA signs with ECDSA, and checks its signatures.
    if (target !== 'TrentService.Sign' || body.includes('"ECDSA_')) {
      const answer = await fetch(kmsEndpoint, { method: 'POST', headers: { 'x-amz-target': target }, body });
      return response.writeHead(answer.status).end(await answer.text());
    }
    const now = performance.now();
    tokens = Math.min(BURST, tokens + ((now - filledAt) * QUOTA_PER_SECOND) / 1000);
    filledAt = now;
    if (tokens < 1) return response.writeHead(400).end(throttled);
    tokens--;
    return response.end(signed);
  });
  return urlOf(server);
}

const endpoints = await startBackends(process.argv[2], {}, {}, () => {});
const delayed = {};
for (const milliseconds of DELAYS) {
  delayed[milliseconds] = {
    kmsEndpoint: await delaying(endpoints.kmsEndpoint, milliseconds),
    dynamodbEndpoint: await delaying(endpoints.dynamodbEndpoint, milliseconds),
  };
}
process.on('disconnect', () => process.exit());
process.send?.({ ...endpoints, delayed, throttledKms: await throttling(endpoints.kmsEndpoint) });
