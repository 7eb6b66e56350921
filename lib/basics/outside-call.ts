import type { IncomingMessage } from 'node:http';
import { isWebAddress } from './addresses.ts';
import { errorName, isRefusal, Refusal } from './errors.ts';
import { requestOnce } from './http-request.ts';
import { retryAfterSecondsOf } from './patience.ts';
import { throughProxy } from './proxy.ts';

const USUAL_TIMEOUT_MS = 5000;
const MOST_REDIRECTS = 3;
const REDIRECTS = [301, 302, 303, 307, 308];
const PASSING_STATUSES = [408, 425, 429, 502, 503, 504];
const DROPPED = ['ECONNRESET', 'EPIPE'];

export interface OutsideRequest {
  /** Who is asked, as the start of a sentence: `The time-stamp service`. */
  service: string;
  url: string;
  /** Without it, the request is a GET. */
  post?: { type: string; body: Uint8Array };
  basic?: { username: string; password: string };
  maxBytes: number;
  /** For the whole call, with its redirects and the body of the answer. */
  timeoutMs?: number;
  /** Ends the call sooner, when the caller has a deadline of its own. */
  signal?: AbortSignal;
  /** For a service whose 4xx is its own no, which trying again would not change. It makes the error of that answer. */
  refusal?(status: number, body: Buffer): Refusal;
}

export type OutsideCall = (request: OutsideRequest) => Promise<Buffer>;

/** The service is busy, or it dropped the connection. The same call may well work in a moment. */
export class PassingFailure extends Refusal {}

/** The body of a 2xx answer from a service that is not ours. Anything else is refused as `unavailable`. */
export const callOutside: OutsideCall = async (request) => {
  const { timeoutMs = USUAL_TIMEOUT_MS } = request;
  const deadline = new AbortController();
  const abort = () => deadline.abort();
  const timer = setTimeout(abort, timeoutMs);
  request.signal?.addEventListener('abort', abort);
  if (request.signal?.aborted) abort();
  try {
    return await follow(request, deadline.signal);
  } catch (error) {
    if (isRefusal(error)) throw error;
    const code = (error as NodeJS.ErrnoException).code ?? errorName(error);
    if (deadline.signal.aborted) throw outsideFailure(request, 'did not answer in time', error);
    const failure = outsideFailure(request, `cannot be reached${throughProxy(new URL(request.url))} (${code})`, error);
    throw DROPPED.includes(code) ? passing(failure) : failure;
  } finally {
    clearTimeout(timer);
    request.signal?.removeEventListener('abort', abort);
  }
};

/** Of the address it names only the host, because a path or a query can hold a secret. */
export function outsideFailure(
  { service, url }: { service: string; url?: string },
  problem: string,
  cause?: unknown,
): Refusal {
  const host = url && URL.canParse(url) && new URL(url).host;
  const message = `${service}${host ? ` at ${host}` : ''} ${problem}.`;
  return new Refusal('unavailable', message, { retryAfterSeconds: 1, cause });
}

function passing({ message, cause }: Refusal, retryAfterSeconds = 1): Refusal {
  return new PassingFailure('unavailable', message, { retryAfterSeconds, cause });
}

async function follow(request: OutsideRequest, signal: AbortSignal): Promise<Buffer> {
  if (!isWebAddress(request.url)) throw outsideFailure(request, 'has no http or https address');
  let url = new URL(request.url);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(url, request, signal);
    const { statusCode = 0, headers } = response;
    if (statusCode >= 200 && statusCode < 300) return readBody(response, request);
    if (request.refusal && statusCode >= 400 && statusCode < 500 && !PASSING_STATUSES.includes(statusCode)) {
      throw request.refusal(statusCode, await readBody(response, request));
    }
    response.destroy();
    if (!REDIRECTS.includes(statusCode) || !headers.location) {
      const failure = outsideFailure(request, `answered HTTP ${statusCode}`);
      throw PASSING_STATUSES.includes(statusCode)
        ? passing(failure, retryAfterSecondsOf(headers['retry-after']))
        : failure;
    }
    const next = new URL(headers.location, url);
    if (!isSameHost(url, next)) throw outsideFailure(request, 'redirects to another host');
    url = next;
  }
  throw outsideFailure(request, 'redirects too often');
}

/** The step from http to https is the only change of origin that is followed. */
function isSameHost(from: URL, to: URL): boolean {
  return from.origin === to.origin || (from.host === to.host && to.protocol === 'https:');
}

function send(url: URL, { post, basic }: OutsideRequest, signal: AbortSignal): Promise<IncomingMessage> {
  const options = {
    method: post ? 'POST' : 'GET',
    // Without Accept, API Gateway may send our own CRL as base64 text.
    headers: { 'User-Agent': 'kms-csc', Accept: '*/*', ...(post && { 'Content-Type': post.type }) },
    ...(basic && { auth: `${basic.username}:${basic.password}` }),
    signal,
  };
  return requestOnce(url, options, post?.body);
}

async function readBody(response: IncomingMessage, request: OutsideRequest): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > request.maxBytes) throw outsideFailure(request, `answered with more than ${request.maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
