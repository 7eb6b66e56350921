import { badInput, CscError } from './api/errors.ts';
import { type Call, checkTransport, type Members, membersOf, requiredText, send, textOf } from './api/http.ts';
import type { ClientOptions } from './api/types.ts';
import { askInBrowser } from './browser/wait.ts';

/** One CSC service and its OAuth server, as one client reaches them. */
export class Service {
  readonly options: ClientOptions;
  readonly version: 1 | 2;
  readonly #root: string;
  #info: Promise<{ members: Members; extensions: string[] }> | undefined;
  #token: Promise<string> | undefined;

  constructor(options: ClientOptions) {
    checkTransport(options.baseUrl);
    const address = options.baseUrl.replace(/\/+$/, '');
    this.options = options;
    // Version 1 is the default, because its path speaks the same whatever dialect `/csc/v2` is set to.
    this.version = address.endsWith('/csc/v2') ? 2 : 1;
    this.#root = address.replace(/\/csc\/v[12]$/, '');
  }

  async info(): Promise<Members> {
    return (await this.#described()).members;
  }

  /** What goes beyond the CSC API is sent only to a service that takes it. One that refuses `info` takes nothing more. */
  async supports(extension: 'labels' | 'documents'): Promise<boolean> {
    const described = await this.#described().catch((error) =>
      error instanceof CscError && error.code !== 'unavailable' ? undefined : Promise.reject(error),
    );
    return described?.extensions.includes(extension) ?? false;
  }

  /** Calls a CSC method. A token of the client's own that has ended is replaced, once. */
  async call(method: string, json: Members, { repeatable = true, version = this.version } = {}): Promise<Members> {
    const { accessToken, clientId } = this.options;
    const post = async (token?: string) => membersOf(await this.#post(version, method, { json, token, repeatable }));
    if (accessToken !== undefined || clientId === undefined) {
      return post(typeof accessToken === 'function' ? await accessToken() : accessToken);
    }
    const wasKept = this.#token !== undefined;
    const token = this.#ownToken();
    try {
      return await post(await token);
    } catch (error) {
      if (!wasKept || !hasTokenEnded(error)) throw error;
      if (this.#token === token) this.#token = undefined;
      return post(await this.#ownToken());
    }
  }

  /** What comes before `/oauth2/token`. */
  async oauthBase(): Promise<string> {
    const base = this.options.oauthUrl ?? textOf((await this.info()).oauth2) ?? this.#root;
    checkTransport(base);
    return base.replace(/\/+$/, '');
  }

  async callOAuth(endpoint: string, members: Record<string, string | undefined>): Promise<Members> {
    const { clientId, clientSecret, retries } = this.options;
    if (!clientId) throw badInput('Approving in a browser needs the option clientId.');
    const form = { ...members, client_id: clientId, client_secret: clientSecret };
    return membersOf(await send(`${await this.oauthBase()}/oauth2/${endpoint}`, { form, repeatable: true, retries }));
  }

  #described() {
    this.#info ??= this.#post(this.version, 'info', { json: {}, repeatable: true })
      .then(async (response) => ({
        members: await membersOf(response),
        extensions: response.headers.get('X-Extensions')?.split(/, */) ?? [],
      }))
      .catch((error) => {
        this.#info = undefined;
        throw error;
      });
    return this.#info;
  }

  #post(version: 1 | 2, method: string, call: Call): Promise<Response> {
    // A credential with a key on demand may be waiting for that key, or for its CA.
    const isPatient = method === 'credentials/info';
    return send(`${this.#root}/csc/v${version}/${method}`, { ...call, isPatient, retries: this.options.retries });
  }

  /** Calls that start together share one request for it, and so one sign-in. */
  #ownToken(): Promise<string> {
    this.#token ??= this.#newToken().catch((error) => {
      this.#token = undefined;
      throw error;
    });
    return this.#token;
  }

  async #newToken(): Promise<string> {
    const { signIn, clientSecret, browser } = this.options;
    if (!signIn && !clientSecret && !browser)
      throw badInput('Pass clientSecret, or browser so that a person signs in.');
    const ask = { scope: 'service' };
    if (signIn || !clientSecret) return askInBrowser(this, { purpose: 'sign in', documents: [], ask, plainAsk: ask });
    const answer = await this.callOAuth('token', { grant_type: 'client_credentials', ...ask });
    return requiredText(answer, 'access_token');
  }
}

function hasTokenEnded(error: unknown): boolean {
  return error instanceof CscError && error.answer?.status === 401 && error.answer.error !== 'invalid_client';
}
