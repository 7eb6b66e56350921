import { createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Endpoints } from '../../../infra/local/emulators/backends.ts';
import { listenOnLoopback } from '../../../infra/local/process/listen.ts';

/** One attempt at a KMS or DynamoDB call, as the SDK sent it. */
export interface Call {
  service: 'kms' | 'dynamodb';
  operation: string;
  /** The operation and the kinds of item that it names, such as `UpdateItem spend`. */
  label: string;
  /** The same for every attempt that the SDK makes at one call. */
  invocation: string;
  input;
}

interface Upstream {
  status: number;
  body: Buffer;
}

interface Interception {
  call: Call;
  response: ServerResponse;
  forward(input?: object): Promise<Upstream>;
  held: (() => Promise<unknown>)[];
}

export type Fault = (interception: Interception) => unknown;

function head(response: ServerResponse, { status, body }: Upstream) {
  return response.writeHead(status, { 'content-type': 'application/x-amz-json-1.0', 'content-length': body.length });
}

const reply = (response: ServerResponse, upstream: Upstream) => head(response, upstream).end(upstream.body);
const json = (status: number, value: object) => ({ status, body: Buffer.from(JSON.stringify(value)) });

export const pass: Fault = async ({ response, forward }) => reply(response, await forward());

export function answerWith(type: string, status = 400, message = 'Injected'): Fault {
  return ({ response }) => reply(response, json(status, { __type: type, message }));
}

export function rewriting(change: (input) => object): Fault {
  return async ({ call, response, forward }) => reply(response, await forward(change(call.input)));
}

function halfReply(then: (response: ServerResponse) => void): Fault {
  return async ({ response, forward }) => {
    const upstream = await forward();
    head(response, upstream).write(upstream.body.subarray(0, upstream.body.length >> 1), () => then(response));
  };
}

export const stalledReply = halfReply(() => {});

export const faults = {
  throttle: (it) => answerWith(it.call.service === 'kms' ? 'ThrottlingException' : 'RequestLimitExceeded')(it),
  500: (it) => answerWith(it.call.service === 'kms' ? 'KMSInternalException' : 'InternalServerError', 500)(it),
  hang: () => {},
  drop: ({ response }) => response.destroy(),
  'lost reply': ({ response, forward }) => forward().then(() => response.destroy()),
  'cut reply': halfReply((response) => response.destroy()),
  /** The caller hears of a failure, and the write arrives when `land` is called. */
  'late write': ({ response, forward, held }) => {
    held.push(forward);
    response.destroy();
  },
  /** Every key but the first comes back unprocessed, and a lone key too. */
  UnprocessedKeys: async ({ call, response, forward }) => {
    const left = structuredClone(call.input.RequestItems);
    const [table] = Object.keys(left);
    const isLone = Object.values(left).flatMap(({ Keys }) => Keys).length === 1;
    const served = isLone
      ? undefined
      : await forward({ RequestItems: { [table]: { Keys: [left[table].Keys.shift()] } } });
    const UnprocessedKeys = Object.fromEntries(Object.entries(left).filter(([, { Keys }]) => Keys.length > 0));
    reply(response, json(200, { Responses: {}, ...(served && JSON.parse(served.body.toString())), UnprocessedKeys }));
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof faults;

/** The faults under which a write takes effect although its caller is told otherwise. */
export const deceptiveFaults = ['lost reply', 'cut reply', 'late write'];

export const isWrite = (label: string) => /^(PutItem|UpdateItem|DeleteItem|CreateKey)/.test(label);

export function canSuffer(label: string, fault: string) {
  if (fault === 'UnprocessedKeys') return label.startsWith('BatchGetItem');
  return fault !== 'late write' || isWrite(label);
}

function describeCall({ headers }: IncomingMessage, body: Buffer): Call {
  const [target, operation] = String(headers['x-amz-target']).split('.');
  const input = JSON.parse(body.toString());
  const keys = input.RequestItems
    ? Object.values(input.RequestItems).flatMap(({ Keys }) => Keys)
    : [input.Item ?? input.Key];
  const kinds = input.TableName?.endsWith('audit') ? ['audit'] : keys.flatMap((key) => key?.pk.S.split('#')[0] ?? []);
  return {
    service: target === 'TrentService' ? 'kms' : 'dynamodb',
    operation,
    label: [operation, ...new Set(kinds.sort())].join(' '),
    invocation: String(headers['amz-sdk-invocation-id']),
    input,
  };
}

function relay(endpoint: string, message: IncomingMessage, body: Buffer) {
  return new Promise<Upstream>((resolve, reject) => {
    const headers = { ...message.headers, 'content-length': body.length };
    request(endpoint, { method: 'POST', headers }, (answer) =>
      buffer(answer).then((bytes) => resolve({ status: answer.statusCode ?? 0, body: bytes }), reject),
    )
      .on('error', reject)
      .end(body);
  });
}

/** Stands between the SDK clients and both back ends, on loopback. `choose` picks each attempt's fate. */
export async function startProxy({ kmsEndpoint, dynamodbEndpoint }: Endpoints) {
  const held: Interception['held'] = [];
  const server = createServer({ keepAliveTimeout: 0 }, (message, response) =>
    intercept(message, response).catch(() => response.destroy()),
  );
  const endpoint = `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;
  const proxy = {
    endpoints: { kmsEndpoint: endpoint, dynamodbEndpoint: endpoint },
    calls: [] as Call[],
    choose: (_call: Call): Fault | undefined | false => undefined,
    count: (label: string) => proxy.calls.filter((call) => call.label === label).length,
    /**
     * Strikes the calls with this label, `times` of them after the first `spared`. If it `spreads`, it goes on to every
     * call of that operation: the rest of an unprocessed batch is asked for under a shorter label.
     */
    inject(label: string, fault: Fault, { times = Number.POSITIVE_INFINITY, spared = 0, spreads = false } = {}) {
      let seen = 0;
      proxy.choose = (call) => {
        if (call.label === label) return ++seen > spared && seen <= spared + times && fault;
        return spreads && seen > spared && label.startsWith(call.operation) && fault;
      };
    },
    heal() {
      proxy.choose = () => undefined;
    },
    async land() {
      for (const forward of held.splice(0)) await forward();
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };

  async function intercept(message: IncomingMessage, response: ServerResponse) {
    const body = await buffer(message);
    const call = describeCall(message, body);
    proxy.calls.push(call);
    const backend = call.service === 'kms' ? kmsEndpoint : dynamodbEndpoint;
    const forward = (input?: object) => relay(backend, message, input ? Buffer.from(JSON.stringify(input)) : body);
    await (proxy.choose(call) || pass)({ call, response, forward, held });
  }
  return proxy;
}
