import { setTimeout as sleep } from 'node:timers/promises';
import { errorName, isRefusal, Refusal } from '../../lib/basics/errors.ts';
import { fetchOrProxy } from '../../lib/basics/http-request.ts';
import { isThisMachine } from '../../lib/basics/loopback.ts';
import { retryAfterSecondsOf } from '../../lib/basics/patience.ts';
import { throughProxy } from '../../lib/basics/proxy.ts';
import { badAnswer, badInput, CscError, codeOfAnswer } from './errors.ts';

/** Above API Gateway's own limit, so that its answer is the one that is shown. */
const TIMEOUT_SECONDS = 40;
const LONGEST_WAIT_SECONDS = 30;
const PATIENCE_SECONDS = 120;
/** Above what Lambda can answer. */
const MOST_ANSWER_BYTES = 8 * 1024 * 1024;

export type Members = Record<string, unknown>;

export interface Call {
  method?: string;
  token?: string;
  json?: unknown;
  form?: Record<string, string | undefined>;
  file?: Buffer;
  /** Whether it is safe to send again after a 429 or a 503. A GET always is. */
  repeatable?: boolean;
  retries?: number;
  /** Without `retries`, it goes on for some minutes while the service names a time to come back. */
  isPatient?: boolean;
}

export function checkTransport(address: string): void {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.username || url?.password) throw badInput('The base URL must not hold a user name or password.');
  if (url?.protocol === 'https:' || (url?.protocol === 'http:' && isThisMachine(url))) return;
  throw badInput(`${address} is not an https:// URL. Secrets go over plain HTTP only to this machine.`);
}

export function parameters(members: Record<string, string | undefined>): URLSearchParams {
  return new URLSearchParams(
    Object.entries(members).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

function bodyOf({ json, form, file }: Call): [type: string, body: string | Buffer] | undefined {
  if (file) return ['application/octet-stream', file];
  if (form) return ['application/x-www-form-urlencoded', parameters(form).toString()];
  return json === undefined ? undefined : ['application/json', JSON.stringify(json)];
}

/** Gives the response whatever its status. A redirect would carry the secrets in the body to wherever it points. */
export function fetchOnce(url: string, init: RequestInit = {}): Promise<Response> {
  return fetchOrProxy(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000) }).catch((error) =>
    Promise.reject(isRefusal(error) ? error : unreachable(url, error)),
  );
}

export async function send(url: string, call: Call = {}): Promise<Response> {
  const [type, body] = bodyOf(call) ?? [];
  const { method = type ? 'POST' : 'GET', token, repeatable = method === 'GET', retries = 3 } = call;
  const patientUntil = call.isPatient && call.retries === undefined ? performance.now() + PATIENCE_SECONDS * 1000 : 0;
  // Node's own complaint about such a header would quote the token.
  if (token && /[^ -~]/.test(token)) throw badInput('The access token holds a line end or another unfit character.');
  const headers = {
    Accept: 'application/json',
    ...(type && { 'Content-Type': type }),
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  for (let attempt = 0; ; attempt++) {
    const response = await fetchOnce(url, { method, headers, body });
    if (response.ok) return response;
    const error = await errorOf(response);
    const seconds = Math.max(error.retryAfterSeconds ?? 0, Math.min(8, 2 ** attempt / 2));
    // A mere fault asks for a second.
    const isOnItsWay = (error.retryAfterSeconds ?? 0) > 1 && performance.now() < patientUntil;
    const mayRetry = repeatable && (attempt < retries || isOnItsWay) && seconds <= LONGEST_WAIT_SECONDS;
    if (!mayRetry || ![429, 503].includes(response.status)) throw error;
    // Callers who were turned away together should not all come back together.
    await sleep(seconds * 1000 * (1 + Math.random() / 4));
  }
}

/** An answer without a body has no members. */
export async function membersOf(response: Response): Promise<Members> {
  if (!response.body) return {};
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of response.body) {
      size += chunk.length;
      if (size > MOST_ANSWER_BYTES)
        throw badAnswer(`${pathOf(response)} answered with over ${MOST_ANSWER_BYTES} bytes.`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw isRefusal(error) ? error : unreachable(response.url, error as Error);
  }
  try {
    return Object(JSON.parse(new TextDecoder().decode(Buffer.concat(chunks))));
  } catch {
    throw badAnswer(`${pathOf(response)} did not answer in JSON. Is that the service's base URL?`);
  }
}

export const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;
export const textsOf = (value: unknown): string[] =>
  Array.isArray(value) ? value.flatMap((each) => textOf(each) ?? []) : [];

export function requiredText(answer: Members, name: string): string {
  const text = textOf(answer[name]);
  if (!text) throw badAnswer(`The service's answer has no ${name}.`);
  return text;
}

const pathOf = ({ url }: Response) => url.split('?')[0];

function unreachable(url: string, error: Error): Refusal {
  const { origin, hostname } = new URL(url);
  const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
  const problem = errorName(error) === 'TimeoutError' ? `no answer in ${TIMEOUT_SECONDS} s` : (code ?? message);
  const proxy = throughProxy(new URL(url));
  const direct = hostname === 'localhost' ? 'Is the sandbox running?' : 'Check the URL and your network.';
  const usual = proxy ? 'Check HTTPS_PROXY, or name the host in NO_PROXY.' : direct;
  const hint = /CERT|SIGNATURE/.test(problem)
    ? 'To trust its certificate, name the file in NODE_EXTRA_CA_CERTS.'
    : usual;
  return new Refusal('unavailable', `Cannot reach ${origin}${proxy} (${problem}). ${hint}`, { cause: error });
}

async function errorOf(response: Response): Promise<CscError> {
  const { status, headers } = response;
  // `message` is API Gateway's word for it.
  const { error, error_description, message } = await membersOf(response).catch((): Members => ({}));
  const [description, requestId] = [error_description, headers.get('X-Request-Id')].map(textOf);
  const answer = { status, error: textOf(error), description, requestId };
  const bare = `${pathOf(response)} answered HTTP ${status}${(message ?? error) ? ` (${message ?? error})` : ''}`;
  const retryAfterSeconds = retryAfterSecondsOf(headers.get('Retry-After'));
  return new CscError(codeOfAnswer(answer), headers.get('X-Error-Detail') ?? description ?? bare, {
    answer,
    retryAfterSeconds,
  });
}
