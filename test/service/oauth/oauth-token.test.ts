import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { defaultPreferences } from '../../../lib/aws/runtime/settings.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, hasField } from '../../support/form-browser.ts';
import { call, inParallel, ok, refusal } from '../../support/http.ts';
import { newOAuthApp, newPkce, PIN, PUBLIC_CLIENT } from '../../support/oauth-app.ts';
import { runStandardClient } from '../../support/standard-client.ts';
import { REDIRECT_URI, unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const documents = newDocuments(1);
const invalidGrant = [400, 'invalid_grant', expect.any(String)];
const invalidClient = [401, 'invalid_client', expect.any(String)];
let app;

beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const post = (endpoint, form) => tenant.call(`/oauth2/${endpoint}`, { form });

test('oauth4webapi finds the metadata at the address of RFC 8414', async () => {
  const { sad, documents } = await runStandardClient(tenant.baseUrl, app, { algorithm: 'oauth2' });
  expect(await app.signsWith(sad, documents)).toBe(true);
});

describe('a code', () => {
  test('is bound to its client, redirect URI and challenge, and a refusal does not spend it', async () => {
    const { query, verifier } = newPkce();
    const code = await app.code(query);
    const right = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI, code_verifier: verifier };
    expect(await refusal(tenant.oauth('/oauth2/token', await tenant.newClient(), right))).toEqual(invalidGrant);
    for (const wrong of [
      { redirect_uri: undefined },
      { redirect_uri: `${REDIRECT_URI}/` },
      { code_verifier: undefined },
      { code_verifier: newPkce().verifier },
      { code_verifier: query.code_challenge },
    ]) {
      expect(await refusal(app.redeem(code, { ...right, ...wrong }))).toEqual(invalidGrant);
    }
    const { status, headers } = await app.redeem(code, right);
    expect([status, headers.get('cache-control')]).toEqual([200, 'no-store']);
  });

  test('that had no challenge takes no verifier', async () => {
    expect(await refusal(app.redeem(await app.code(), { code_verifier: newPkce().verifier }))).toEqual(invalidGrant);
  });

  test('that comes back ends the tokens and the SAD that it gave', async () => {
    for (const query of [{}, app.ask(documents)]) {
      const code = await app.code(query);
      const { access_token, refresh_token = access_token } = await ok(app.redeem(code));
      expect(await app.isActive(access_token)).toBe(true);
      expect(await refusal(app.redeem(code))).toEqual(invalidGrant);
      expect([await app.isActive(access_token), await app.isActive(refresh_token)]).toEqual([false, false]);
    }
  });

  test('gives a working SAD on a retry after the database failed to mark it', async () => {
    const code = await app.code(app.ask(documents));
    const { dynamodb } = tenant.sandbox.service;
    const send = dynamodb.send.bind(dynamodb);
    const outage = vi
      .spyOn(dynamodb, 'send')
      .mockImplementation((command, ...rest) =>
        command.input.UpdateExpression?.includes('redeemedBy') ? Promise.reject(new Error()) : send(command, ...rest),
      );
    onTestFinished(() => outage.mockRestore());
    expect((await app.redeem(code)).status).toBe(503);
    outage.mockRestore();
    expect(await app.signsWith((await ok(app.redeem(code))).access_token, documents)).toBe(true);
  });
});

test('a refresh token is bound to its client and scope, and an old one ends the grant', async () => {
  const { refresh_token } = await app.tokens();
  const form = { grant_type: 'refresh_token', refresh_token };
  expect(await refusal(tenant.oauth('/oauth2/token', await tenant.newClient(), form))).toEqual(invalidGrant);
  expect((await app.refresh(refresh_token, { scope: 'credential' })).body.error).toBe('invalid_scope');
  const next = await ok(app.refresh(refresh_token));
  expect(await refusal(app.refresh(refresh_token))).toEqual(invalidGrant);
  expect(await refusal(app.refresh(next.refresh_token))).toEqual(invalidGrant);
});

test('there is no password grant, and no SAD without a person', async () => {
  const errorOf = async (form) => (await tenant.oauth('/oauth2/token', app.client, form)).body.error;
  expect(await errorOf({ grant_type: 'password', ...app.user })).toBe('unsupported_grant_type');
  expect(await errorOf({ grant_type: 'client_credentials', ...app.ask(documents) })).toBe('invalid_scope');
});

test("a client can neither see nor revoke another's token, and can revoke its own SAD", async () => {
  const { access_token: token } = await app.tokens(app.ask(documents));
  const stranger = await tenant.newClient();
  expect(await ok(tenant.oauth('/oauth2/introspect', stranger, { token }))).toEqual({ active: false });
  for (const each of [token, 'unknown']) {
    expect((await tenant.oauth('/oauth2/revoke', stranger, { token: each })).status).toBe(200);
  }
  expect(await app.isActive(token)).toBe(true);
  await ok(tenant.oauth('/oauth2/revoke', app.client, { token }));
  expect((await app.sign(token, documents)).status).toBe(400);
});

describe('client authentication', () => {
  const grant = { grant_type: 'client_credentials' };

  test.each(['token', 'pushed_authorize', 'revoke', 'introspect'])('is required at %s', async (endpoint) => {
    const { clientId: client_id } = app.client;
    const form = { ...grant, response_type: 'code', token: 'x' };
    for (const more of [{}, { client_id }, { client_id, client_secret: 'wrong' }, { client_id: '€'.repeat(5000) }]) {
      expect(await refusal(post(endpoint, { ...form, ...more }))).toEqual(invalidClient);
    }
    const { status, headers } = await tenant.call(`/oauth2/${endpoint}`, { form, basic: [client_id, 'wrong'] });
    expect([status, headers.get('www-authenticate')]).toEqual([401, expect.stringMatching(/^Basic /)]);
  });

  test('reads Basic with or without form encoding, and refuses a second identity', async () => {
    const client = await tenant.newClient({ clientSecret: 'a+b:c%41/ long enough secret' });
    const statusOf = async (sent, more) => (await tenant.oauth('/oauth2/token', sent, { ...grant, ...more })).status;
    expect(await statusOf(client)).toBe(200);
    expect(await statusOf({ ...client, clientSecret: encodeURIComponent(client.clientSecret) })).toBe(200);
    expect(await statusOf(client, { client_id: app.client.clientId })).toBe(401);
    expect(await statusOf(client, { client_secret: 'another' })).toBe(400);
  });

  test('lets a public client redeem, refresh and revoke, and no more', async () => {
    const { clientId: client_id } = await tenant.newClient(PUBLIC_CLIENT);
    const { query, verifier: code_verifier } = newPkce();
    const { code } = await app.approve(authorizeUrl(tenant, client_id, query));
    const redemption = { grant_type: 'authorization_code', code, code_verifier, redirect_uri: REDIRECT_URI };
    const refresh = ({ refresh_token }) => post('token', { client_id, grant_type: 'refresh_token', refresh_token });
    const tokens = await ok(refresh(await ok(post('token', { client_id, ...redemption }))));
    expect(await refusal(post('introspect', { client_id, token: tokens.access_token }))).toEqual(invalidClient);
    expect((await post('token', { client_id, ...grant })).body.error).toBe('unauthorized_client');
    await ok(post('revoke', { client_id, token: tokens.refresh_token }));
    expect(await refusal(refresh(tokens))).toEqual(invalidGrant);
  });

  describe('by private_key_jwt', () => {
    const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
    const client_assertion_type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
    const present = (client_assertion) => post('token', { ...grant, client_assertion_type, client_assertion });
    let keys;
    let clientId;

    beforeAll(async () => {
      keys = await inParallel(3, () => generateKeyPair('ES256'));
      const jwks = { keys: await inParallel(2, (place) => exportJWK(keys[place].publicKey)) };
      ({ clientId } = await tenant.newClient({ clientSecret: undefined, jwks }));
    });

    const usual = () => ({ iss: clientId, sub: clientId, aud: tenant.baseUrl, jti: unique('j'), exp: inSeconds(60) });
    const assertion = (claims = {}, { privateKey } = keys[0]) =>
      new SignJWT({ ...usual(), ...claims }).setProtectedHeader({ alg: 'ES256' }).sign(privateKey);

    test('takes any registered key, and each assertion once under parallel use', async () => {
      const once = await assertion({ aud: `${tenant.baseUrl}/oauth2/token` }, keys[1]);
      const statuses = (await inParallel(4, () => present(once))).map(({ status }) => status);
      expect(statuses.sort()).toEqual([200, 401, 401, 401]);
    });

    test.each([
      ['another audience', () => assertion({ aud: 'https://other.example.com' })],
      ['another issuer', () => assertion({ iss: 'another' })],
      ['no jti', () => assertion({ jti: undefined })],
      ['no expiry', () => assertion({ exp: undefined })],
      ['a past expiry', () => assertion({ exp: inSeconds(-60) })],
      ['a distant expiry', () => assertion({ exp: inSeconds(86_400) })],
      ['another key', () => assertion({}, keys[2])],
      ['no signature', () => new UnsecuredJWT(usual()).encode()],
      ['no JWT', () => 'x'],
    ])('refuses %s', async (_, make) => {
      expect(await refusal(present(await make()))).toEqual(invalidClient);
    });
  });
});

describe('by the clock', () => {
  const { lifetimes } = defaultPreferences;
  const pass = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
  afterEach(() => vi.useRealTimers());

  const freshPage = () => app.browser.signIn(app.url(app.ask(documents)), app.user);
  const succeeds = async (answer) => (await answer).status < 400;

  async function signedInBrowser() {
    const browser = new FormBrowser();
    await browser.signIn(app.url(), app.user);
    return browser;
  }

  test.each([
    ['authorizationCode', () => app.code(), (code) => succeeds(app.redeem(code))],
    ['pushedRequest', () => app.pushedUrl(), (url) => succeeds(call(url))],
    ['approval', freshPage, (page) => succeeds(app.browser.submit(page, { decision: 'approve', pin: PIN }))],
    ['session', signedInBrowser, async (browser) => hasField(await browser.open(app.url(app.ask(documents))), 'pin')],
    ['sad', () => app.tokens(app.ask(documents)), ({ access_token }) => succeeds(app.sign(access_token, documents))],
    ['refreshToken', () => app.tokens(), ({ refresh_token }) => succeeds(app.refresh(refresh_token))],
  ])('%s works until its last second and no longer', async (lifetime, make, works) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const [early, late] = [await make(), await make()];
    pass(lifetimes[lifetime] - 1);
    expect(await works(early)).toBe(true);
    pass(1);
    expect(await works(late)).toBe(false);
  });

  test("a page that expired says so in the request's language", async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const page = await app.browser.open(app.url({ lang: 'nl-BE' }));
    pass(lifetimes.approval);
    const { status, text } = await app.browser.submit(page, { decision: 'deny' });
    expect([status, text]).toEqual([400, expect.stringContaining('<html lang="nl">')]);
  });
});

test('no log line holds a password, PIN, secret, code or token', async () => {
  const code = await app.code(app.ask(documents));
  const { access_token } = await ok(app.redeem(code));
  const log = JSON.stringify(tenant.logs);
  expect(log).toContain('/oauth2/token');
  for (const secret of [app.user.password, `"${PIN}"`, app.client.clientSecret, code, access_token]) {
    expect(log).not.toContain(secret);
  }
});
