import { setTimeout as sleep } from 'node:timers/promises';
import { WARNINGS_HEADER } from '../../functions/http/warnings.ts';
import { errorName, type Reason, Refusal } from '../../lib/basics/errors.ts';
import { warn } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

/** Above API Gateway's own limit, so that its answer is the one that is shown. */
const TIMEOUT_SECONDS = 40;
const TRIES = 4;

export interface Call {
  method?: string;
  token?: string;
  json?: unknown;
  form?: Record<string, string | undefined>;
  file?: Buffer;
  /** Whether it is safe to send again after a 429 or a 503. A GET always is. */
  repeatable?: boolean;
  /** What to do next, by a pattern for the error's code and description. */
  hints?: [RegExp, string][];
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

export async function send(url: string, call: Call = {}): Promise<Response> {
  const [type, body] = bodyOf(call) ?? [];
  const { method = type ? 'POST' : 'GET', token, repeatable = method === 'GET' } = call;
  const headers = {
    Accept: 'application/json',
    ...(type && { 'Content-Type': type }),
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  for (let attempt = 1; ; attempt++) {
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    // A redirect would carry the secrets in the body to wherever it points.
    const response = await fetch(url, { method, headers, body, signal, redirect: 'manual' }).catch((error) => {
      throw unreachable(url, error);
    });
    if (response.ok) return response;
    const refusal = await refusalOf(url, response, call);
    if (!repeatable || attempt === TRIES || ![429, 503].includes(response.status)) throw refusal;
    await sleep(250 * 2 ** attempt);
  }
}

export async function request<Answer>(url: string, call?: Call): Promise<Answer> {
  const response = await send(url, call);
  for (const warning of JSON.parse(response.headers.get(WARNINGS_HEADER) ?? '[]')) warn(warning);
  if (response.status === 204) return undefined as Answer;
  try {
    return (await response.json()) as Answer;
  } catch (cause) {
    throw new Refusal('internal', `${url} did not answer in JSON. Is that the service's base URL?`, { cause });
  }
}

function unreachable(url: string, error: Error): Refusal {
  const { origin, hostname } = new URL(url);
  const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
  const problem = errorName(error) === 'TimeoutError' ? `no answer in ${TIMEOUT_SECONDS} s` : (code ?? message);
  const usual = hostname === 'localhost' ? 'Is the sandbox running?' : 'Check the URL and your network.';
  const hint = /CERT|SIGNATURE/.test(problem)
    ? 'To trust its certificate, name the file in NODE_EXTRA_CA_CERTS.'
    : usual;
  return new Refusal('unavailable', `Cannot reach ${origin} (${problem}). ${hint}`, { cause: error });
}

function reasonOf(status: number): Reason {
  if (status === 429 || status > 501) return 'unavailable';
  const reasons: Record<number, Reason> = { 404: 'not_found', 409: 'conflict', 500: 'internal' };
  return reasons[status] ?? 'access_denied';
}

async function refusalOf(url: string, response: Response, { hints = [] }: Call): Promise<Refusal> {
  const { status, headers } = response;
  // `message` is API Gateway's word for it.
  const { error, error_description, message } = Object(await response.json().catch(() => undefined));
  const described = headers.get('X-Error-Detail') ?? error_description;
  const text = described ?? `${url.split('?')[0]} answered HTTP ${status}${message ? ` (${message})` : ''}`;
  const hint = hints.find(([pattern]) => pattern.test(`${error} ${error_description} ${text}`))?.[1];
  const requestId = status >= 500 && headers.get('X-Request-Id');
  const lines = [String(text), hint, requestId && `Request id: ${requestId}`];
  return new Refusal(reasonOf(status), lines.flatMap((line) => (line ? printable(line) : [])).join('\n'));
}
