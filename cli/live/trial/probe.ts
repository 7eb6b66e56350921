import { setTimeout as sleep } from 'node:timers/promises';
import { fetchOrProxy } from '../../../lib/basics/http-request.ts';
import { causeOf, causes } from './causes.ts';
import { check, WrongAnswer } from './finding.ts';

/** Above API Gateway's own limit, so that its answer is the one that is shown. */
const TIMEOUT_MILLISECONDS = 40_000;
const THROTTLED_TRIES = 4;

export interface Call {
  method?: string;
  token?: string;
  headers?: Record<string, string>;
  json?: object;
  form?: Record<string, string>;
  bytes?: Buffer;
  /** Statuses that are no failure, beside those below 400. */
  orStatus?: number[];
}

export interface Answer {
  status: number;
  headers: Headers;
  bytes: Buffer;
  /** The status and the error's description, if there is one. */
  words: string;
}

/** Sends requests to one deployment and to nothing else. Unlike the client library, it shows answers as they came. */
export class Probe {
  readonly baseUrl: string;
  /** Steps send one request at a time, so this is the one to name when a step fails. */
  lastRequestId: string | undefined;

  constructor(baseUrl: string) {
    this.baseUrl = baseUrl;
  }

  /** The path of a URL that the service wrote. */
  pathOf(url: string): string {
    const pointsAt = url.split('?')[0];
    check(url.startsWith(`${this.baseUrl}/`), `It points at ${pointsAt}, outside ${this.baseUrl}.`, causes.prefix);
    return url.slice(this.baseUrl.length);
  }

  async send(path: string, call: Call = {}): Promise<Answer> {
    const [type, body] = bodyOf(call);
    const { method = body ? 'POST' : 'GET', token, orStatus = [] } = call;
    const headers = {
      ...(type && { 'Content-Type': type }),
      ...(token && { Authorization: `Bearer ${token}` }),
      ...call.headers,
    };
    for (let attempt = 1; ; attempt++) {
      const answer = await this.#exchange(path, { method, headers, body });
      if (answer.status < 400 || orStatus.includes(answer.status)) return answer;
      if (answer.status !== 429 || attempt === THROTTLED_TRIES) {
        // A query can hold a token.
        throw new WrongAnswer(`${method} ${path.split('?')[0]} answered ${answer.words}`, causeOf(answer.words));
      }
      await sleep(250 * 2 ** attempt);
    }
  }

  async json<Members>(path: string, call?: Call): Promise<Members> {
    const members = parsed((await this.send(path, call)).bytes);
    check(members, `${path.split('?')[0]} did not answer in JSON.`);
    return members as Members;
  }

  async #exchange(path: string, init: RequestInit): Promise<Answer> {
    this.lastRequestId = undefined;
    try {
      const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
      const response = await fetchOrProxy(`${this.baseUrl}${path}`, { ...init, signal });
      const { status, headers } = response;
      this.lastRequestId = headers.get('X-Request-Id') ?? headers.get('X-Amzn-RequestId') ?? undefined;
      const bytes = Buffer.from(await response.arrayBuffer());
      // `message` is API Gateway's word for it.
      const { error_description, message } = Object(status >= 400 && parsed(bytes));
      const description = headers.get('X-Error-Detail') ?? error_description ?? message;
      return { status, headers, bytes, words: description ? `${status}: ${description}` : `${status}.` };
    } catch (error) {
      const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      throw new WrongAnswer(
        `${init.method} ${path.split('?')[0]} got no answer (${typeof code === 'string' ? code : message}).`,
        'The URL is wrong, or the network or a proxy cut the request off.',
      );
    }
  }
}

function bodyOf({ json, form, bytes }: Call): [type?: string, body?: string | Buffer] {
  if (bytes) return ['application/octet-stream', bytes];
  if (form) return ['application/x-www-form-urlencoded', new URLSearchParams(form).toString()];
  return json ? ['application/json', JSON.stringify(json)] : [];
}

function parsed(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}
