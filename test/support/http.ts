export interface CallOptions {
  method?: string;
  token?: string;
  basic?: [string, string];
  json?: unknown;
  /** Members that are undefined are left out. */
  form?: Record<string, unknown>;
  body?: string | Uint8Array;
  headers?: Record<string, string>;
}

export function parameters(members: Record<string, unknown>) {
  const given = Object.entries(members).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
}

/** One request, with no redirect followed. `body` is the parsed JSON, if the answer is JSON. */
export async function call(url: string, { method, token, basic, json, form, body, headers }: CallOptions = {}) {
  const payload = json !== undefined ? JSON.stringify(json) : form ? parameters(form) : body;
  const response = await fetch(url, {
    method: method ?? (payload === undefined ? 'GET' : 'POST'),
    redirect: 'manual',
    body: payload,
    headers: {
      ...(json !== undefined && { 'content-type': 'application/json' }),
      ...(token !== undefined && { authorization: `Bearer ${token}` }),
      ...(basic && { authorization: `Basic ${Buffer.from(basic.join(':')).toString('base64')}` }),
      ...headers,
    },
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const text = bytes.toString();
  const isJson = response.headers.get('content-type')?.startsWith('application/json') && text !== '';
  return {
    status: response.status,
    headers: response.headers,
    bytes,
    text,
    body: isJson ? JSON.parse(text) : undefined,
  };
}

export type Answer = Awaited<ReturnType<typeof call>>;

/** The body of an answer that a test relies on rather than examines. */
export async function ok(pending: Answer | Promise<Answer>) {
  const { status, text, body } = await pending;
  if (status < 200 || status > 299) throw new Error(`Expected success, got ${status}: ${text}`);
  return body;
}

/** `[status, error, error_description]`, for comparing a refusal in one line. */
export async function refusal(pending: Answer | Promise<Answer>) {
  const { status, body } = await pending;
  return [status, body?.error, body?.error_description];
}

export function inParallel<Result>(times: number, attempt: (place: number) => Promise<Result>) {
  return Promise.all(Array.from({ length: times }, (_, place) => attempt(place)));
}
