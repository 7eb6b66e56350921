import { badInput, CscError } from './api/errors.ts';
import { checkTransport, type Members, membersOf, requiredText, send, textOf } from './api/http.ts';
import type { ClientOptions } from './api/types.ts';
import { askInBrowser } from './browser/code-flow.ts';

/** One CSC service and its OAuth server, as one client reaches them. */
export class Service {
  readonly options: ClientOptions;
  readonly version: 1 | 2;
  readonly #root: string;
  #info: Promise<Members> | undefined;
  #token: Promise<string> | undefined;

  constructor(options: ClientOptions) {
    checkTransport(options.baseUrl);
    const address = options.baseUrl.replace(/\/+$/, '');
    this.options = options;
    // Version 1 is the default, because its path speaks the same whatever dialect `/csc/v2` is set to.
    this.version = address.endsWith('/csc/v2') ? 2 : 1;
    this.#root = address.replace(/\/csc\/v[12]$/, '');
  }

  info(): Promise<Members> {
    this.#info ??= this.#post('info', {}, undefined, true).catch((error) => {
      this.#info = undefined;
      throw error;
    });
    return this.#info;
  }

  /** Calls a CSC method. A token of the client's own that has ended is replaced, once. */
  async call(method: string, json: Members, { repeatable = true } = {}): Promise<Members> {
    const { accessToken, clientId } = this.options;
    if (accessToken !== undefined || clientId === undefined) {
      return this.#post(
        method,
        json,
        typeof accessToken === 'function' ? await accessToken() : accessToken,
        repeatable,
      );
    }
    const wasKept = this.#token !== undefined;
    const token = this.#ownToken();
    try {
      return await this.#post(method, json, await token, repeatable);
    } catch (error) {
      if (!wasKept || !hasTokenEnded(error)) throw error;
      if (this.#token === token) this.#token = undefined;
      return this.#post(method, json, await this.#ownToken(), repeatable);
    }
  }

  async oauthUrl(endpoint: string): Promise<string> {
    const base = this.options.oauthUrl ?? textOf((await this.info()).oauth2) ?? this.#root;
    checkTransport(base);
    return `${base.replace(/\/+$/, '')}/oauth2/${endpoint}`;
  }

  async callOAuth(endpoint: string, members: Record<string, string | undefined>): Promise<Members> {
    const { clientId, clientSecret, retries } = this.options;
    if (!clientId) throw badInput('Approving in a browser needs the option clientId.');
    const form = { ...members, client_id: clientId, client_secret: clientSecret };
    return membersOf(await send(await this.oauthUrl(endpoint), { form, repeatable: true, retries }));
  }

  async #post(method: string, json: Members, token: string | undefined, repeatable: boolean): Promise<Members> {
    const url = `${this.#root}/csc/v${this.version}/${method}`;
    return membersOf(await send(url, { token, json, repeatable, retries: this.options.retries }));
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
    if (signIn || !clientSecret)
      return askInBrowser(this, { purpose: 'sign in', documents: [], ask: { scope: 'service' } });
    const answer = await this.callOAuth('token', { grant_type: 'client_credentials', scope: 'service' });
    return requiredText(answer, 'access_token');
  }
}

function hasTokenEnded(error: unknown): boolean {
  return error instanceof CscError && error.answer?.status === 401 && error.answer.error !== 'invalid_client';
}
