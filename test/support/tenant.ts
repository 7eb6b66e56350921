import { randomBytes, X509Certificate } from 'node:crypto';
import { URI } from 'otpauth';
import type { SandboxFile } from '../../infra/local/sandbox-file.ts';
import { hashesOf, OID, type TestDocument } from './documents.ts';
import { type CallOptions, call, ok } from './http.ts';

export const REDIRECT_URI = 'https://app.example.com/callback';

export const unique = (prefix: string) => `${prefix}-${randomBytes(5).toString('hex')}`;

type Members = Record<string, unknown>;

export type Target = Pick<SandboxFile, 'baseUrl' | 'admin' | 'kmsEndpoint' | 'dynamodbEndpoint'>;

/** Drives one deployment through its HTTP API alone. All that it makes has a fresh name, so tests can share it. */
export class Tenant {
  target!: Target;
  adminToken = '';

  async connect(target: Target) {
    this.target = target;
    this.adminToken = await this.token(target.admin, 'admin');
    return this;
  }

  get baseUrl() {
    return this.target.baseUrl;
  }

  call(path: string, options?: CallOptions) {
    return call(`${this.baseUrl}${path}`, options);
  }

  admin(method: string, path: string, json?: unknown) {
    return this.call(`/admin${path}`, { method, json, token: this.adminToken });
  }

  /** A request to an OAuth endpoint, authenticated by Basic. */
  oauth(path: string, { clientId, clientSecret }: { clientId: string; clientSecret: string }, form: Members) {
    return this.call(path, { basic: [clientId, clientSecret], form });
  }

  async token(client: { clientId: string; clientSecret: string }, scope?: string): Promise<string> {
    return (await ok(this.oauth('/oauth2/token', client, { grant_type: 'client_credentials', scope }))).access_token;
  }

  async newClient(fields: Members = {}) {
    const client = {
      clientId: unique('app'),
      clientSecret: unique('secret'),
      authorizedGrantTypes: ['client_credentials', 'authorization_code', 'refresh_token'],
      accessTokenValidity: 3600,
      redirectUris: [REDIRECT_URI],
      ...fields,
    };
    await ok(this.admin('POST', '/clients', client));
    return client;
  }

  async newUser(fields: Members = {}) {
    const user = { userID: `${unique('user')}@example.com`, password: unique('password'), ...fields };
    await ok(this.admin('POST', '/users', user));
    return user;
  }

  /** Explicit, P-256 (quick to make), for ten signatures and with a self-signed certificate, unless told otherwise. */
  async newCredential(userID: string, fields: Members = {}, subject = 'CN=Test Signer,O=Example') {
    const request = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', multisign: 10, ...fields };
    const { credentialID, keyArn, keySpec, publicKey, otpauthUri } = await ok(
      this.admin('POST', '/credentials', request),
    );
    const { certificate } = await ok(this.admin('POST', `/credentials/${credentialID}/self-signed`, { subject }));
    return {
      credentialID: credentialID as string,
      keyArn: keyArn as string,
      publicKey: publicKey as string,
      pin: fields.pin as string | undefined,
      certificate: new X509Certificate(certificate.chain[0]),
      signAlgo: keySpec.startsWith('RSA') ? OID.sha256WithRsa : OID.sha256WithEcdsa,
      /** The TOTP code of now, or of so many seconds from now. */
      otp: (seconds = 0) => URI.parse(otpauthUri).generate({ timestamp: Date.now() + seconds * 1000 }),
    };
  }

  /** A user with one credential, a client that may act for them, and its seat token. */
  async newSigner(credentialFields: Members = {}, clientFields: Members = {}) {
    const user = await this.newUser();
    const client = await this.newClient({ users: [user.userID], ...clientFields });
    const credential = await this.newCredential(user.userID, credentialFields);
    const token = await this.token(client, `seat:${user.userID}`);
    const { credentialID, pin, signAlgo } = credential;
    const csc = (method: string, json: Members, base = '/csc/v2') => this.call(`${base}/${method}`, { token, json });
    const authorize = (documents: TestDocument[], more: Members = {}, base?: string) =>
      csc(
        'credentials/authorize',
        { credentialID, numSignatures: documents.length, hashes: hashesOf(documents), PIN: pin, ...more },
        base,
      );
    return {
      ...credential,
      user,
      client,
      token,
      csc,
      authorize,
      sadFor: async (documents: TestDocument[], more?: Members): Promise<string> =>
        (await ok(authorize(documents, more))).SAD,
      sign: (SAD: string | undefined, documents: TestDocument[], more: Members = {}, base?: string) =>
        csc('signatures/signHash', { credentialID, SAD, hashes: hashesOf(documents), signAlgo, ...more }, base),
    };
  }

  /** Every audit record that matches, oldest first. */
  async audit(query: Record<string, string> = {}) {
    const records = [];
    let pageToken: string | undefined;
    do {
      const search = new URLSearchParams({ ...query, ...(pageToken && { pageToken }) });
      const page = await ok(this.admin('GET', `/audit?${search}`));
      records.push(...page.records);
      pageToken = page.nextPageToken;
    } while (pageToken);
    return records;
  }
}

export type Signer = Awaited<ReturnType<Tenant['newSigner']>>;
