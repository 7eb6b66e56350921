import { randomBytes, randomInt, type X509Certificate } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { causes } from './causes.ts';
import { check, WrongAnswer } from './finding.ts';
import { Passkey } from './passkey.ts';
import { type Call, Probe } from './probe.ts';

export interface LiveOptions {
  /** Seconds to wait for one thing that is not ready yet. */
  wait: number;
  email?: string;
  phone?: string;
  authority?: string[];
  adopt?: string;
}

export interface Client {
  clientId: string;
  clientSecret: string;
}

export interface Signer {
  credentialID: string;
  certificate: X509Certificate;
}

export interface Step {
  name: string;
  /** The step that must have passed. */
  after?: string;
  /** The likely cause of a failure that has no better one. */
  cause: string;
  /** Answers what it showed. */
  run(trial: Trial): Promise<string>;
}

/** How the service says that it waits for IAM to see a new key's tag. */
const KEY_NOT_READY = /503: (The new key|KMS is temporarily)/;
const LONGEST_PAUSE_MILLISECONDS = 5000;

const newSecret = () => randomBytes(24).toString('base64url');

/** What the steps of one run share. */
export class Trial {
  readonly probe: Probe;
  readonly options: LiveOptions;
  /** The id of its user and of its client, and the start of every other id that it chooses. */
  readonly name = `doctor-${randomBytes(6).toString('hex')}`;
  readonly client: Client = { clientId: this.name, clientSecret: newSecret() };
  readonly password = newSecret();
  readonly pin = String(randomInt(1e11, 1e12));
  readonly passkey: Passkey;
  /** Paths under /admin, oldest first. */
  readonly made: string[] = [];
  /** The credential that most steps use. */
  credential = { credentialID: '', publicKey: '' };
  certificate?: X509Certificate;
  /** The signature that the audit trail must show. */
  signed?: { hash: string; requestId?: string };
  methods: Record<'v1' | 'v2', string[]> = { v1: [], v2: [] };
  hasPasswordSignIn = false;
  builtInCa?: X509Certificate;
  hasLeftKeyWaiting = false;
  /** Ends all waiting. */
  impatience = new AbortController();
  onWait: (reason: string) => void = () => {};
  readonly #admin: Client;
  #adminToken = { value: '', renewAt: 0 };

  constructor(baseUrl: string, admin: Client, options: LiveOptions) {
    this.probe = new Probe(baseUrl);
    this.passkey = new Passkey(baseUrl);
    this.options = options;
    this.#admin = admin;
  }

  /** TRIDENT's dialect has no signDoc. */
  get signsDocuments(): boolean {
    return this.methods.v2.includes('signatures/signDoc');
  }

  get signer(): Signer {
    check(this.certificate, 'The credential has no certificate.');
    return { credentialID: this.credential.credentialID, certificate: this.certificate };
  }

  token({ clientId, clientSecret }: Client, form: Record<string, string>) {
    return this.probe.json<{ access_token: string; expires_in: number }>('/oauth2/token', {
      form: { grant_type: 'client_credentials', client_id: clientId, client_secret: clientSecret, ...form },
    });
  }

  /** A token with which its client acts for its user. */
  async serviceToken(): Promise<string> {
    return (await this.token(this.client, { scope: `seat:${this.name}` })).access_token;
  }

  /** Renewed in time, because a run that waits for a key can outlast a token. */
  async adminToken(): Promise<string> {
    if (Date.now() >= this.#adminToken.renewAt) {
      const { access_token, expires_in } = await this.token(this.#admin, { scope: 'admin' });
      this.#adminToken = { value: access_token, renewAt: Date.now() + (expires_in * 1000) / 2 };
    }
    return this.#adminToken.value;
  }

  async admin<Members>(path: string, call: Call = {}): Promise<Members> {
    return this.probe.json<Members>(`/admin${path}`, { ...call, token: await this.adminToken() });
  }

  /** Noted before the request, since an item may be made although the answer is lost. */
  async create(collection: string, id: string, json: object): Promise<string> {
    const path = `/${collection}/${encodeURIComponent(id)}`;
    this.made.push(path);
    await this.admin(`/${collection}`, { json });
    return path;
  }

  /** Repeats `attempt` while it fails in a way that matches `isPassing`. */
  async patiently<Result>(isPassing: RegExp, attempt: () => Promise<Result>, seconds = this.options.wait) {
    const deadline = Date.now() + seconds * 1000;
    const { signal } = this.impatience;
    for (let round = 0; ; round++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof WrongAnswer && isPassing.test(error.message)) || Date.now() >= deadline) throw error;
        if (round === 0 && !signal.aborted) this.onWait(`Waiting up to ${seconds} s. ${error.message}`);
        const pause = Math.min(100 * 2 ** round, LONGEST_PAUSE_MILLISECONDS);
        await sleep(pause, undefined, { signal }).catch(() => Promise.reject(error));
      }
    }
  }

  /** Each function has its own role, so each may be the one that IAM keeps waiting. */
  withNewKey<Result>(attempt: () => Promise<Result>): Promise<Result> {
    return this.patiently(KEY_NOT_READY, attempt).catch((error) => {
      throw KEY_NOT_READY.test(error.message) ? new WrongAnswer(error.message, causes.tag) : error;
    });
  }
}
