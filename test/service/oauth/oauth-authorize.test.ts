import { beforeAll, describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, newDocuments, OID } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, hasField, returned } from '../../support/form-browser.ts';
import { call, ok, refusal } from '../../support/http.ts';
import { accountToken, newOAuthApp, newPkce, PIN, PUBLIC_CLIENT } from '../../support/oauth-app.ts';
import { REDIRECT_URI } from '../../support/tenant.ts';

const tenant = useSandbox();
const documents = newDocuments(2);
let app;

beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

describe('a 400 page and no redirect', () => {
  test.each([
    ['no client', { client_id: undefined }],
    ['an unknown client', { client_id: 'nobody' }],
    ['a very long client id', { client_id: '€'.repeat(5000) }],
    ['the built-in client', { client_id: 'csc-login' }],
    ['another host', { redirect_uri: 'https://other.example.com/callback' }],
    ['a longer path', { redirect_uri: `${REDIRECT_URI}/` }],
    ['an added query', { redirect_uri: `${REDIRECT_URI}?a=b` }],
    ['another case', { redirect_uri: REDIRECT_URI.toUpperCase() }],
    ['another port', { redirect_uri: 'https://app.example.com:8443/callback' }],
    ['a request URI from elsewhere', { request_uri: 'https://app.example.com/request' }],
    ['a request URI that was never pushed', { request_uri: 'urn:ietf:params:oauth:request_uri:x' }],
  ])('for %s', async (_, query) => {
    const { status, headers } = await call(app.url({ response_type: 'token', ...query }));
    expect([status, headers.get('location')]).toEqual([400, null]);
    expect(headers.get('content-type')).toContain('text/html');
  });

  test('for a repeated redirect URI, a disabled client, and a request URI of another client', async () => {
    const { clientId } = await tenant.newClient();
    const { request_uri } = await ok(app.push());
    expect((await call(authorizeUrl(tenant, clientId, { request_uri }))).status).toBe(400);
    expect((await call(app.url({ request_uri }))).status).toBe(200);
    expect((await call(`${app.url()}&redirect_uri=${REDIRECT_URI}`)).status).toBe(400);
    await ok(tenant.admin('PATCH', `/clients/${clientId}`, { status: 'disabled' }));
    expect((await call(authorizeUrl(tenant, clientId, {}))).status).toBe(400);
  });
});

test('only a native app may vary its loopback port', async () => {
  const redirectUris = ['http://127.0.0.1:5000/a', 'http://127.0.0.1/b'];
  const native = await tenant.newClient({ ...PUBLIC_CLIENT, redirectUris });
  const server = await tenant.newClient({ redirectUris });
  for (const [{ clientId }, redirect_uri, status] of [
    [native, 'http://127.0.0.1:6000/a', 200],
    [native, 'http://127.0.0.1:6000/c', 400],
    [native, 'http://127.0.0.1:99999/a', 400],
    [native, 'http://127.0.0.1:6000@other.example.com/a', 400],
    [server, 'http://127.0.0.1:6000/a', 400],
    [server, 'http://127.0.0.1:6000/b', 200],
  ]) {
    const url = authorizeUrl(tenant, clientId, { redirect_uri, ...newPkce().query });
    expect((await call(url)).status, redirect_uri).toBe(status);
  }
});

test.each(['http://app.example.com/callback', 'javascript:alert(1)', `${REDIRECT_URI}#part`])(
  '%s cannot be registered',
  (uri) => expect(tenant.newClient({ redirectUris: [uri] })).rejects.toThrow('redirectUris'),
);

describe('an error goes back with state and iss', () => {
  const signed_props = [{ attribute_name: 'commitment-type-indication' }];
  const detailsOfOne = (more) => app.details([], { documentDigests: [{ hash: documents[0].hash, ...more }] });
  const state = 'a b&c=d+é%2B';
  test.each([
    ['unsupported_response_type', 'response_type', () => ({ response_type: 'token' })],
    ['invalid_request', 'response_type', () => ({ response_type: undefined })],
    ['invalid_scope', 'service or credential', () => ({ scope: 'admin' })],
    ['invalid_scope', 'service or credential', () => ({ scope: 'service credential' })],
    ['invalid_request', 'S256', () => ({ ...newPkce().query, code_challenge_method: 'plain' })],
    ['invalid_request', 'S256', () => ({ ...newPkce().query, code_challenge_method: undefined })],
    ['invalid_request', 'code_challenge', () => ({ ...newPkce().query, code_challenge: 'short' })],
    ['invalid_request', 'scope credential', () => app.ask(documents, { scope: 'service' })],
    ['invalid_request', 'credentialID', () => app.ask(documents, { credentialID: undefined })],
    ['invalid_request', 'numSignatures', () => app.ask(documents, { numSignatures: undefined })],
    ['invalid_request', 'number of hashes', () => app.ask(documents, { numSignatures: 3 })],
    ['invalid_request', 'at least 1', () => app.ask(documents, { numSignatures: 0 })],
    ['invalid_request', 'base64', () => app.ask(documents, { hashes: '%%%' })],
    ['invalid_request', 'bytes', () => app.ask(documents, { hashAlgorithmOID: OID.sha512 })],
    ['invalid_request', 'contradict', () => app.ask(documents, { hash: newDocument().urlHash })],
    ['invalid_request', 'description', () => app.ask(documents, { description: 'x'.repeat(501) })],
    ['invalid_request', 'takes the place', () => app.ask(documents, app.details(documents))],
    ['invalid_request', 'JSON', () => ({ authorization_details: '[{"type":"credential","label":"A ' })],
    ['invalid_request', 'one entry', () => ({ authorization_details: '[]' })],
    ['invalid_authorization_details', 'type', () => app.details(documents, { type: 'payment_initiation' })],
    ['invalid_authorization_details', 'type', () => ({ authorization_details: '[{"type":"payment_initiation"}]' })],
    ['invalid_authorization_details', 'signed_props', () => app.details(documents, { signed_props })],
    ['invalid_authorization_details', 'signed_props', () => detailsOfOne({ signed_props })],
    ['invalid_authorization_details', 'circumstantialData', () => detailsOfOne({ circumstantialData: 'AA==' })],
    ['invalid_request', 'dtbsr', () => app.details([], { documentDigests: [{ hash: 'x', hashType: 'other' }] })],
    ['invalid_request', 'too high', () => app.ask(newDocuments(11))],
    ['invalid_request', 'hashes', () => app.ask(documents, { hashes: undefined })],
  ])('%s, naming %s', async (error, cause, query) => {
    const answer = await app.approve(app.url({ state, ...query() }));
    expect(answer).toEqual({ error, error_description: expect.stringContaining(cause), state, iss: tenant.baseUrl });
  });

  test.each([
    ['invalid_request', PUBLIC_CLIENT],
    ['unauthorized_client', { authorizedGrantTypes: ['client_credentials'] }],
    ['invalid_scope', { scopes: ['credential'] }],
  ])('%s for the client %j', async (error, fields) => {
    const { clientId } = await tenant.newClient(fields);
    expect(returned(await call(authorizeUrl(tenant, clientId, { state })))).toMatchObject({ error, state });
  });
});

test('a request may be posted, and the answer is a 303 to the default URI that keeps its query', async () => {
  const { clientId } = await tenant.newClient({ redirectUris: [`${REDIRECT_URI}?shop=a%20b`] });
  const browser = new FormBrowser();
  const form = { response_type: 'code', client_id: clientId };
  const page = await browser.open(`${tenant.baseUrl}/oauth2/authorize`, { form });
  const { status, headers } = await browser.submit(page, { username: app.user.userID, password: app.user.password });
  expect([status, headers.get('location')]).toEqual([303, expect.stringContaining(`${REDIRECT_URI}?shop=a%20b&code=`)]);
});

test('a pushed request is checked at once, and nothing in the URL can change it', async () => {
  expect(await refusal(app.push({ redirect_uri: 'https://other.example.com/' }))).toContain('invalid_request');
  expect(await refusal(app.push({ request_uri: 'urn:x' }))).toContain('invalid_request');
  const { request_uri } = await ok(app.push({ state: 'pushed', ...app.ask(documents) }));
  const { code, state } = await app.approve(app.url({ request_uri, state: 'changed', ...app.ask(newDocuments(1)) }));
  expect(state).toBe('pushed');
  expect(await app.signsWith((await ok(app.redeem(code))).access_token, documents)).toBe(true);
});

test('labels that would not fit the store are refused before anybody is asked', async () => {
  const answer = await refusal(app.push(app.details(newDocuments(1000), {}, () => 'x'.repeat(100))));
  expect(answer).toEqual([400, 'invalid_request', expect.stringContaining('labels')]);
});

test('a session skips the sign-in only before an approval page, and not with prompt=login', async () => {
  await app.code();
  const asks = async (query) => {
    const page = await app.browser.open(app.url(query));
    return ['password', 'pin'].filter((name) => hasField(page, name));
  };
  expect(await asks(app.ask(documents))).toEqual(['pin']);
  expect(await asks(app.ask(documents, { prompt: 'login' }))).toEqual(['password']);
  expect(await asks({ scope: 'service' })).toEqual(['password']);
});

test('a credential without PIN or TOTP still needs its owner to press Approve', async () => {
  const { browser, url, ask, user, code } = await newOAuthApp(tenant, { pin: undefined });
  await code();
  const page = await browser.signIn(url(ask(documents)), user);
  expect([page.status, hasField(page, 'decision'), hasField(page, 'pin')]).toEqual([200, true, false]);
  expect((await browser.submit(page, {})).status).toBe(400);
});

test('wrong PINs on the page lock the credential, and the right one then gives no code', async () => {
  const { browser, url, ask, user } = await newOAuthApp(tenant);
  const page = await browser.signIn(url(ask(documents)), user);
  const enter = async (pin) => (await browser.submit(page, { decision: 'approve', pin })).text;
  expect(await enter('')).toContain('Enter your signing PIN');
  for (const guess of '1234') expect(await enter(guess)).toContain('The PIN is not correct');
  for (const guess of ['5', PIN]) expect(await enter(guess)).toContain('is locked');
});

test.each([
  ['certificate', 'POST', '/self-signed', { subject: 'CN=Renamed' }],
  ['description', 'PATCH', '', { description: 'Renamed' }],
])('if the %s changes while the page is open, the page says so and asks again', async (_, method, path, change) => {
  const { browser, url, ask, user, credentialID } = await newOAuthApp(tenant);
  const page = await browser.signIn(url(ask(documents)), user);
  await ok(tenant.admin(method, `/credentials/${credentialID}${path}`, change));
  const again = await browser.submit(page, { decision: 'approve', pin: PIN });
  expect(again.text).toMatch(/changed while this page was open.*Renamed/s);
  expect(returned(await browser.submit(again, { decision: 'approve', pin: PIN })).code).toBeDefined();
});

test.each([
  ['users', ({ user }) => user.userID, { status: 'disabled' }],
  ['users', ({ user }) => user.userID, { password: 'another-long-password' }],
  ['clients', ({ client }) => client.clientId, { status: 'disabled' }],
  ['credentials', ({ credentialID }) => credentialID, { status: 'disabled' }],
  ['credentials', ({ credentialID }) => credentialID, { authMode: 'explicit' }],
])('an open page gives no code after a change to %s (%#)', async (collection, idOf, change) => {
  const own = await newOAuthApp(tenant);
  const page = await own.browser.signIn(own.url(own.ask(documents)), own.user);
  await ok(tenant.admin('PATCH', `/${collection}/${idOf(own)}`, change));
  const { status, headers } = await own.browser.submit(page, { decision: 'approve', pin: PIN });
  expect(status).toBeLessThan(500);
  expect(headers.get('location') ?? '').not.toContain('code=');
});

test('signatureQualifier picks the credential, and the token response names it', async () => {
  const signatureQualifier = 'eu_eidas_aes';
  const own = await newOAuthApp(tenant, { signatureQualifier });
  await tenant.newCredential(own.user.userID, { authMode: 'oauth2code' });
  const by = { credentialID: undefined, signatureQualifier };
  for (const query of [own.ask(documents, by), own.details(documents, by)]) {
    const { access_token, credentialID } = await own.tokens(query);
    expect([credentialID, await own.signsWith(access_token, documents)]).toEqual([own.credentialID, true]);
  }
  for (const credentialID of [undefined, own.credentialID]) {
    const answer = await own.approve(own.url(own.ask(documents, { credentialID, signatureQualifier: 'eu_eidas_qes' })));
    expect(answer.error_description).toContain('signatureQualifier');
  }
});

test('at SCAL 1 the hashes may be left out, which the page warns of; hashes that were shown are bound', async () => {
  const own = await newOAuthApp(tenant, { SCAL: '1' });
  for (const query of [
    own.ask(documents, { hashes: '', hashAlgorithmOID: '' }),
    own.details([], { numSignatures: 2 }),
  ]) {
    expect((await own.browser.signIn(own.url(query), own.user)).text).toContain('not tied to particular documents');
    const tokens = await own.tokens(query);
    expect(tokens).not.toHaveProperty('authorization_details');
    expect(await own.signsWith(tokens.access_token, newDocuments(2))).toBe(true);
  }
  expect((await own.sign((await own.tokens(own.ask(documents))).access_token, newDocuments(1))).status).toBe(400);
});

describe('an account token', () => {
  test('can be required, and its sub goes into the audit records', async () => {
    const own = await newOAuthApp(tenant, {}, { requireAccountToken: true });
    expect((await own.approve(own.url(own.ask(documents)))).error_description).toContain('account_token');
    const { access_token } = await own.tokens(own.ask(documents, { account_token: await accountToken(own.client) }));
    await ok(own.sign(access_token, documents));
    const records = await tenant.audit({ credentialID: own.credentialID });
    const events = records.filter(({ account }) => account === 'account-7').map(({ event }) => event);
    expect(events.sort()).toEqual(['authorized', 'signed']);
  });

  test.each([
    ['expired', { iat: 1_700_000_000 }],
    ['iat', { iat: 4_000_000_000 }],
    ['iat', { iat: undefined }],
    ['azp', { azp: 'another-client' }],
    ['jti', { jti: undefined }],
    ['sub', { sub: '' }],
  ])('is checked when sent: %s in %j', async (cause, claims) => {
    const answer = await refusal(app.push({ account_token: await accountToken(app.client, claims) }));
    expect(answer).toEqual([400, 'invalid_request', expect.stringContaining(cause)]);
  });

  test("must be keyed by the client's own secret, and outlives a request that is refused", async () => {
    const forged = await accountToken({ ...app.client, clientSecret: 'another' });
    expect((await app.push({ account_token: forged })).body.error_description).toContain('HS256');
    const account_token = await accountToken(app.client);
    expect((await app.push({ account_token, scope: 'admin' })).status).toBe(400);
    expect((await app.push({ account_token })).status).toBe(201);
  });
});
