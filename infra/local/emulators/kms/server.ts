import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cryptoOperations } from './crypto-operations.ts';
import { KmsFault } from './fault.ts';
import { keyOperations } from './key-operations.ts';
import { KeyStore } from './key-store.ts';

export interface EmbeddedKmsOptions {
  /** Holds the private keys, unencrypted. It is made if it is missing. */
  directory: string;
  port?: number;
}

export interface EmbeddedKms {
  endpoint: string;
  close(): Promise<void>;
}

const MAX_BODY_BYTES = 128 * 1024;

const operations = { ...keyOperations, ...cryptoOperations };
const operationsByTarget = new Map(Object.entries(operations).map(([name, run]) => [`TrentService.${name}`, run]));

/** Serves the part of the KMS API that the service uses, on loopback. It checks no credentials and no policy. */
export async function startEmbeddedKms({ directory, port = 0 }: EmbeddedKmsOptions): Promise<EmbeddedKms> {
  const store = new KeyStore(directory);
  // A server that drops idle connections races with a client that reuses them, and the SDK then signs twice.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    dispatch(store, request).then(
      (answer) => send(response, 200, answer),
      (error: unknown) => {
        const fault = error instanceof KmsFault ? error : new KmsFault('KMSInternalException', String(error));
        send(response, fault.status, { __type: fault.name, message: fault.message });
      },
    );
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function dispatch(store: KeyStore, request: IncomingMessage): Promise<object> {
  const target = String(request.headers['x-amz-target'] ?? 'a request without X-Amz-Target');
  const run = operationsByTarget.get(target);
  if (!run) {
    const supported = Object.keys(operations).join(', ');
    throw new KmsFault('UnknownOperationException', `The embedded KMS does not serve ${target}. It has ${supported}.`);
  }
  return run(store, await readJson(request));
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (length > MAX_BODY_BYTES) throw new KmsFault('ValidationException', `The body is over ${MAX_BODY_BYTES} bytes.`);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new KmsFault('SerializationException', 'The body is not JSON.');
  }
}

function send(response: ServerResponse, status: number, answer: object): void {
  const body = JSON.stringify(answer);
  response.writeHead(status, {
    'content-type': 'application/x-amz-json-1.1',
    'content-length': Buffer.byteLength(body),
    'x-amzn-requestid': randomUUID(),
  });
  response.end(body);
}
