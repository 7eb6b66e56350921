import { type EndpointName, type Route, routesFor, TRIDENT_OAUTH_BASE } from '../../functions/routes.ts';
import { accountExamples } from './account-examples.ts';
import { Authenticator } from './authenticator.ts';
import { authorityExamples } from './authority-examples.ts';
import { newDocument, OID } from './documents.ts';
import { FormBrowser, formOf } from './form-browser.ts';
import { ok, parameters } from './http.ts';
import { newOAuthApp, newPkce } from './oauth-app.ts';
import { withOnlineCode } from './online-codes.ts';
import { ceremonyOf, invitationUrl, passkeysPath, registerPasskey } from './passkeys.ts';
import { selfServiceExamples } from './self-service.ts';
import { documentLinks, pageFor, shown } from './show.ts';
import { signDocBody } from './sign-doc.ts';
import { REDIRECT_URI, type Tenant, unique } from './tenant.ts';
import { AUTH_SERVER, boundToDocuments, PROFILE_SCOPE, USE_SCOPE } from './trident.ts';

export const routes = routesFor('csc');

export interface Example {
  /** The values of the path's variables. */
  at?: Record<string, string>;
  query?: Record<string, unknown>;
  json?: Record<string, unknown>;
  form?: Record<string, unknown>;
  body?: string | Uint8Array;
  token?: string;
  basic?: [string, string];
  headers?: Record<string, string>;
}

export function sendExample(tenant: Tenant, { method, path }: Route, { at = {}, query, ...options }: Example) {
  const filled = path.replace(/\{(\w+)\+?\}/g, (_, name) => encodeURIComponent((at[name] ?? 'main').toWellFormed()));
  return tenant.call(`${filled}?${parameters(query ?? {})}`, {
    method: method === 'ANY' ? 'POST' : method,
    ...options,
  });
}

/** These two have no request that succeeds without an outside party. */
export const alwaysRefused: EndpointName[] = ['unknownPath', 'providerCallback'];

/** Makes a valid request for any route. Each has fresh one-time values, and its own thing to change or delete. */
export async function routeExamples(tenant: Tenant) {
  const pin = unique('pin');
  const signer = await tenant.newSigner({ pin });
  const app = await newOAuthApp(tenant, { pin });
  const { credentialID, token, signAlgo, user } = signer;
  const basic: [string, string] = [app.client.clientId, app.client.clientSecret];
  const document = newDocument();
  const hashes = [document.hash];
  const secret = unique('secret');

  const admin = (example: Example = {}) => ({ token: tenant.adminToken, ...example });
  const made = async (path: string, json: object, id: string) => ({
    id: (await ok(tenant.admin('POST', path, json)))[id],
  });
  const collection = (noun: string, path: string, id: string, fields: () => object, changes: object) => ({
    [`list${noun}Records`]: () => admin({ query: { maxResults: 2 } }),
    [`create${noun}`]: () => admin({ json: { ...fields() } }),
    [`show${noun}`]: async () => admin({ at: await made(path, fields(), id) }),
    [`update${noun}`]: async () => admin({ at: await made(path, fields(), id), json: { ...changes } }),
    [`delete${noun}`]: async () => admin({ at: await made(path, fields(), id) }),
  });
  const jwks = { keys: [app.certificate.publicKey.export({ format: 'jwk' })] };
  const client = { name: 'App', accessTokenValidity: 60, redirectUris: [REDIRECT_URI], users: ['*@example.com'] };
  const certified = await tenant.newCredential(user.userID);
  const onCertified = (example: Example) => admin({ at: { id: certified.credentialID }, ...example });
  const newUserID = async () => (await tenant.newUser({ password: undefined })).userID;

  const nativeAsk = { scope: USE_SCOPE, ...boundToDocuments(app, [document]) };
  const ask = ({ base, dialect }: Route) => ({
    response_type: 'code',
    client_id: app.client.clientId,
    redirect_uri: REDIRECT_URI,
    state: 'state',
    ...newPkce().query,
    ...(base === TRIDENT_OAUTH_BASE ? nativeAsk : dialect === 'page' ? app.ask([document]) : app.details([document])),
  });
  const nativeToken = async (query: object) =>
    (await ok(app.redeem((await app.approve(app.url(query).replace('/oauth2/authorize', AUTH_SERVER))).code)))
      .access_token;
  const profileToken = await nativeToken({ scope: PROFILE_SCOPE });
  const raw = { signature_algorithm: 'ecdsa', digest_value: document.hash };
  const cookie = () => ({ cookie: [...app.browser.cookies].map((pair) => pair.join('=')).join('; ') });
  const grants = [
    async () => ({ grant_type: 'client_credentials', scope: `seat:${app.user.userID}` }),
    async () => ({ grant_type: 'refresh_token', refresh_token: (await app.tokens()).refresh_token }),
    async () => ({
      grant_type: 'authorization_code',
      code: await app.code(app.details([document])),
      redirect_uri: REDIRECT_URI,
    }),
  ];
  let turn = 0;
  async function codeRequest(more = {}) {
    const { token, credentialID } = await withOnlineCode(tenant, await tenant.newSigner());
    return { token, json: { credentialID, ...more } };
  }

  const examples: Record<string, (route: Route) => Example | Promise<Example>> = {
    ...Object.fromEntries(
      ['info', 'metadata', 'jwks', 'openapi', 'logo', 'home', 'unknownPath'].map((name) => [name, () => ({})]),
    ),
    login: () => ({ basic: [user.userID, user.password], json: { rememberMe: true } }),
    revoke: async () => ({ token, json: { token: await signer.sadFor([document]) } }),
    listCredentials: () => ({ token, json: { maxResults: 1, credentialInfo: true, certInfo: true, authInfo: true } }),
    credentialInfo: () => ({ token, json: { credentialID, certificates: 'chain', certInfo: true, authInfo: true } }),
    authorize: () => ({
      token,
      json: { credentialID, numSignatures: 1, hashes, authData: [{ id: 'PIN', value: pin }] },
    }),
    sendOtp: () => codeRequest(),
    getChallenge: () => codeRequest({ authObjectID: 'OTP' }),
    extendTransaction: async () => ({ token, json: { credentialID, hashes, SAD: await signer.sadFor([document]) } }),
    signHash: async () => ({
      token,
      json: { credentialID, hashes, signAlgo, hashAlgorithmOID: OID.sha256, SAD: await signer.sadFor([document]) },
    }),
    ...selfServiceExamples(tenant),
    async signDoc() {
      const signed_props = [{ attribute_name: 'Location', attribute_value: btoa('Utrecht') }];
      const body = signDocBody(signer, [document], { conformance_level: 'Ades-B-B', signed_props, label: 'a.bin' });
      return { token, json: { ...body, SAD: await signer.sadFor([document]) } };
    },
    async signPolling() {
      const { responseID } = await ok(signer.sign(await signer.sadFor([document]), [document], { operationMode: 'A' }));
      return { token, json: { requestID: responseID } };
    },
    timestamp: () => ({ token, json: { hash: document.hash, hashAlgo: OID.sha256, nonce: '0a' } }),
    token: async () => ({ basic, form: await grants[turn++ % grants.length]() }),
    beginByQuery: (route) => ({ query: ask(route), headers: cookie() }),
    beginByForm: (route) => ({ form: ask(route), headers: cookie() }),
    async answerForm() {
      const page = await app.browser.open(app.url(app.ask([document])));
      return { form: { ...formOf(page).hidden, decision: 'approve', pin }, headers: cookie() };
    },
    async showForm() {
      const { ticket } = formOf(await app.browser.open(app.url())).hidden;
      return { query: { ticket }, headers: cookie() };
    },
    async showDocument() {
      const [link] = documentLinks(await pageFor(app, [shown(document)]));
      return { query: Object.fromEntries(new URL(link).searchParams), headers: cookie() };
    },
    providerCallback: () => ({ query: { code: 'code', state: 'state' }, headers: cookie() }),
    pushRequest: (route) => ({ basic, form: ask(route) }),
    revokeToken: async () => ({ basic, form: { token: await tenant.token(app.client) } }),
    introspect: () => ({ basic, form: { token: app.token } }),
    checkTokenByQuery: () => ({ basic, query: { token: app.token } }),
    checkTokenByForm: () => ({ basic, form: { token: app.token } }),
    currentUser: () => ({ token: profileToken }),
    signIdentity: () => ({ token: profileToken, at: { id: app.credentialID } }),
    signRaw: async () => ({
      token: await nativeToken(nativeAsk),
      json: { sign_identity_id: app.credentialID, ...raw },
    }),
    signRawBatch: async () => ({
      token: await nativeToken(nativeAsk),
      json: { sign_identity_id: app.credentialID, requests: [raw] },
    }),
    ...collection(
      'Client',
      '/clients',
      'clientId',
      () => ({
        ...client,
        clientId: unique('app'),
        clientSecret: secret,
        authorizedGrantTypes: ['client_credentials'],
      }),
      { ...client, clientSecret: null, jwks },
    ),
    ...collection('User', '/users', 'userID', () => ({ userID: unique('user'), name: 'Test Signer' }), {
      name: 'Signer',
    }),
    ...collection(
      'Credential',
      '/credentials',
      'credentialID',
      () => ({ userID: user.userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', pin, totp: true }),
      { pin, multisign: 2, description: 'Seal', locked: false },
    ),
    ...collection(
      'Provider',
      '/identity-providers',
      'id',
      () => ({
        id: unique('idp'),
        name: 'Staff',
        issuer: tenant.baseUrl,
        clientId: 'csc',
        clientSecret: secret,
        status: 'disabled',
      }),
      { name: 'People', clientSecret: secret },
    ),
    ...(await authorityExamples(tenant, collection, secret)),
    requestCertificate: () => onCertified({ json: { subject: 'CN=Test Signer,O=Example\\, Inc.' } }),
    selfSign: () => onCertified({ json: { subject: 'CN=Test Signer+OU=#0c0141', days: 9 } }),
    importCertificate: () => onCertified({ body: certified.certificate.toString() }),
    searchAudit: () =>
      admin({ query: { credentialID, from: '2020-01-01', to: '2999-01-01T00:00:00Z', maxResults: 3 } }),
    withdrawInvitation: async () => admin({ at: { id: await newUserID() } }),
    ...accountExamples(tenant, secret),
    invitePasskey: async () => admin({ at: { id: await newUserID() } }),
    async listPasskeys() {
      const id = await newUserID();
      await registerPasskey(tenant, id);
      return admin({ at: { id } });
    },
    async removePasskey(route) {
      const { at } = await examples.listPasskeys(route);
      return admin({ at: { ...at, passkeyId: (await ok(tenant.admin('GET', passkeysPath(at.id)))).items[0].id } });
    },
    showPasskeyRegistration: async () => ({
      query: Object.fromEntries(new URL(await invitationUrl(tenant, await newUserID())).searchParams),
    }),
    async registerPasskey() {
      const page = await new FormBrowser().open(await invitationUrl(tenant, await newUserID()));
      const passkey_response = JSON.stringify(new Authenticator().create(ceremonyOf(tenant, page)));
      return { form: { ...formOf(page).hidden, passkey_response } };
    },
  };
  return {
    exampleFor: async (route: Route) => examples[route.endpoint](route),
    secrets: [pin, secret, user.password, app.client.clientSecret, token, app.token, profileToken, tenant.adminToken],
  };
}
