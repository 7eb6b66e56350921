import { SignJWT, UnsecuredJWT } from 'jose';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { authorizeUrl, FormBrowser, hasField, returned } from '../../support/form-browser.ts';
import { inParallel, ok, refusal } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { newProviderKey, startMockProvider } from '../../support/mock-provider.ts';
import { ceremonyOf, registerPasskey } from '../../support/passkeys.ts';
import { REDIRECT_URI, unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const moveClock = useClock();
let client;

beforeAll(async () => {
  client = await tenant.newClient();
});

afterEach(() => vi.restoreAllMocks());

const setting = (name, value) => vi.spyOn(tenant.sandbox.service.settings, name, 'get').mockReturnValue(value);
const signInUrl = (query = {}) => authorizeUrl(tenant, client.clientId, { scope: 'service', ...query });

/** A provider of this test's own, and a user who is linked to it. */
async function federate(fields = {}, subject = undefined) {
  const provider = await startMockProvider();
  const { issuer, clientId, clientSecret } = provider;
  const id = unique('idp');
  await ok(
    tenant.admin('POST', '/identity-providers', { id, name: 'Staff', issuer, clientId, clientSecret, ...fields }),
  );
  const identities = [{ provider: id, subject: subject ?? provider.subject }];
  const user = await tenant.newUser({ password: undefined, identities });
  const browser = new FormBrowser();
  const leave = async (query) => browser.submit(await browser.open(signInUrl(query)), { provider: id });
  const callback = async () => provider.authorize((await leave()).headers.get('location'));
  return { id, provider, user, browser, leave, callback, signIn: async () => browser.open(await callback()) };
}

const expectSignedIn = (answer) => expect(returned(answer)).toHaveProperty('code');

function expectFailed(answer, cause) {
  expect([answer.headers.get('location'), answer.headers.getSetCookie()]).toEqual([null, []]);
  expect(answer.text).toContain('Signing in with your identity provider did not work');
  if (cause) expect(tenant.logs.findLast((entry) => entry.cause)?.cause).toMatch(cause);
}

function expectNotLinked(answer, words) {
  expect([answer.status, answer.headers.getSetCookie()]).toEqual([403, []]);
  expect(answer.text).toContain('Your account is not linked');
  expect(answer.text).toContain(words);
}

describe('signing in', () => {
  test('uses a code with PKCE, state and nonce, and yields a token for the linked user', async () => {
    const { id, provider, user, browser, leave } = await federate();
    const { credentialID } = await tenant.newCredential(user.userID, { pin: '246810' });
    const left = await leave({ prompt: 'login' });
    expect(returned(left)).toEqual({
      response_type: 'code',
      client_id: provider.clientId,
      redirect_uri: `${tenant.baseUrl}/oauth2/providers/${id}/callback`,
      scope: 'openid',
      state: expect.any(String),
      nonce: expect.stringMatching(/^[\w-]{22}$/),
      code_challenge: expect.stringMatching(/^[\w-]{43}$/),
      code_challenge_method: 'S256',
      prompt: 'login',
      max_age: '0',
    });
    const { code } = returned(await browser.open(provider.authorize(left.headers.get('location'))));
    const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
    const { access_token: token } = await ok(tenant.oauth('/oauth2/token', client, form));
    expect((await ok(tenant.call('/csc/v2/credentials/list', { token, json: {} }))).credentialIDs).toEqual([
      credentialID,
    ]);
    expect(JSON.stringify(tenant.logs)).not.toContain(provider.clientSecret);
  });

  test('posts the secret to a provider that does not take Basic', async () => {
    const { provider, signIn } = await federate();
    provider.metadata.token_endpoint_auth_methods_supported = ['client_secret_post'];
    expectSignedIn(await signIn());
  });

  test('sends the secret as tokenEndpointAuthMethod says, to a provider that lists a method it does not take', async () => {
    const { id, provider, signIn } = await federate();
    provider.metadata.token_endpoint_auth_methods_supported = ['client_secret_basic', 'client_secret_post'];
    expectFailed(await signIn(), /invalid_client/);
    await ok(tenant.admin('PATCH', `/identity-providers/${id}`, { tokenEndpointAuthMethod: 'client_secret_post' }));
    expectSignedIn(await signIn());
  });

  test('reads the metadata at discoveryUrl, which is not handed the stored secret', async () => {
    const { id, provider, leave, signIn } = await federate();
    provider.metadataPath = '/tenant/metadata?p=policy';
    expectFailed(await leave(), /404/);
    const discoveryUrl = `${provider.issuer}${provider.metadataPath}`;
    const move = (more) => tenant.admin('PATCH', `/identity-providers/${id}`, { discoveryUrl, ...more });
    expect((await move()).body.error_description).toContain('needs its clientSecret');
    expect(await ok(move({ clientSecret: provider.clientSecret }))).not.toHaveProperty('warnings');
    expectSignedIn(await signIn());
    provider.metadata.issuer = `${provider.issuer}/other`;
    expectFailed(await leave(), /"issuer"/);
  });

  test('with prompt=login takes only an ID token that shows a fresh sign-in', async () => {
    const { provider, browser, leave, signIn } = await federate();
    for (const auth_time of [undefined, Math.floor(Date.now() / 1000) - 86_400]) {
      provider.claims = { auth_time };
      const left = await leave({ prompt: 'login' });
      expectFailed(await browser.open(provider.authorize(left.headers.get('location'))), /auth_time/);
    }
    expectSignedIn(await signIn());
  });

  test('asks the provider for a new sign-in once the person wants another account', async () => {
    const { id, provider, browser, leave, signIn } = await federate();
    expect(returned(await leave())).not.toHaveProperty('prompt');
    provider.subject = 'stranger';
    const page = await browser.submit(await signIn(), { switch_user: 1 });
    const afterMistake = await browser.submit(page, { username: 'nobody', password: 'wrong' });
    expect(returned(await browser.submit(afterMistake, { provider: id })).prompt).toBe('login');
  });

  test('follows a key rotation at once, and drops the old key', async () => {
    const { provider, signIn } = await federate();
    expectSignedIn(await signIn());
    const [old, next] = [provider.keys[0], await newProviderKey()];
    Object.assign(provider, { keys: [next], sign: next.sign });
    expectSignedIn(await signIn());
    provider.sign = old.sign;
    expectFailed(await signIn(), /no applicable keys/);
  });
});

describe('an ID token is refused', () => {
  test.each([
    ['from another issuer', { iss: 'http://127.0.0.1:1' }, /"iss"/],
    ['for another audience', { aud: 'other' }, /"aud"/],
    ['with another nonce', { nonce: 'other' }, /"nonce"/],
    ['with no nonce', { nonce: undefined }, /"nonce"/],
    ['that has expired', { exp: Math.floor(Date.now() / 1000) - 120 }, /"exp"/],
  ])('%s', async (_, claims, cause) => {
    const { provider, signIn } = await federate();
    provider.claims = claims;
    expectFailed(await signIn(), cause);
  });

  const withSecret = (claims, secret) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret));

  test.each([
    [
      'signed by another key',
      async (claims, { keys }) => (await newProviderKey()).sign(claims, keys[0].kid),
      /signature/,
    ],
    ['with alg: none', (claims) => new UnsecuredJWT(claims).encode(), /alg/],
    ['with HS256 under the client secret', (claims, { clientSecret }) => withSecret(claims, clientSecret), /alg/],
    ['with HS256 under the public key', (claims, { keys }) => withSecret(claims, JSON.stringify(keys[0].jwk)), /alg/],
    ['that is missing', () => undefined, /id_token/],
  ])('%s', async (_, sign, cause) => {
    const { provider, signIn } = await federate();
    provider.sign = (claims) => sign(claims, provider);
    expectFailed(await signIn(), cause);
  });
});

describe('a callback', () => {
  test('works once, also in a race', async () => {
    const { provider, browser, callback } = await federate();
    const url = await callback();
    const answers = await inParallel(6, () => browser.open(url));
    expect(answers.filter(({ status }) => status === 302)).toHaveLength(1);
    expect((await browser.open(url)).status).toBe(400);
    expect(provider.requests.filter((path) => path === '/token')).toHaveLength(1);
  });

  test('is refused in another browser, and still works in its own', async () => {
    const { browser, callback } = await federate();
    const url = await callback();
    const withOwnCookie = new FormBrowser();
    await withOwnCookie.open(signInUrl());
    for (const other of [new FormBrowser(), withOwnCookie]) {
      const { status, text } = await other.open(url);
      expect([status, text]).toEqual([400, expect.stringContaining('Continue in the browser where you started')]);
    }
    expectSignedIn(await browser.open(url));
  });

  test("is refused at another provider's address, with another issuer's name, or with a code from elsewhere", async () => {
    const [{ id, browser, callback }, other] = [await federate(), await federate()];
    expectFailed(await browser.open((await callback()).replace(id, other.id)));
    expect(other.provider.requests).not.toContain('/token');
    expectFailed(await browser.open(`${await callback()}&iss=${other.provider.issuer}`), /"iss"/);
    const injected = new URL(await callback());
    injected.searchParams.set('code', new URL(await callback()).searchParams.get('code'));
    expectFailed(await browser.open(injected.href), /invalid_grant/);
  });

  test('is refused without its state, and after the request has expired', async () => {
    const { browser, callback } = await federate();
    const url = await callback();
    expect((await browser.open(url.replace(/&state=.*/, ''))).status).toBe(400);
    moveClock(601);
    expect((await browser.open(url)).text).toContain('This request is no longer open');
  });

  test('that says no leads back to a sign-in page that works', async () => {
    const { id, provider, browser, callback } = await federate();
    const page = await browser.open((await callback()).replace(/code=[^&]*/, 'error=access_denied'));
    expectFailed(page, /access_denied/);
    const again = await browser.submit(page, { provider: id });
    expectSignedIn(await browser.open(provider.authorize(again.headers.get('location'))));
  });
});

describe('who the user is', () => {
  test('an unlinked identity gets a page that names it, as text, and no access', async () => {
    const { provider, signIn } = await federate();
    provider.subject = '<b>stranger';
    expectNotLinked(await signIn(), '&#60;b&#62;stranger');
  });

  test('the same subject at another provider is somebody else', async () => {
    const [first, second] = [await federate(), await federate()];
    second.provider.subject = first.provider.subject;
    expectNotLinked(await second.signIn(), 'No enabled user');
  });

  test.each([{ status: 'disabled' }, { identities: [] }])('a user changed to %j has no access', async (changes) => {
    const { user, signIn } = await federate();
    await ok(tenant.admin('PATCH', `/users/${user.userID}`, changes));
    expectNotLinked(await signIn(), 'No enabled user');
  });

  test.each([
    ['email', 'signer@example.com'],
    ['phone_number', '+12025550100'],
  ])('%s counts only when it is verified', async (userClaim, value) => {
    const { provider, signIn } = await federate({ userClaim }, value);
    const signInWith = (verified) => {
      provider.claims = { [userClaim]: value, [`${userClaim}_verified`]: verified };
      return signIn();
    };
    for (const verified of [undefined, false, 'false', 1]) expectNotLinked(await signInWith(verified), 'not verified');
    for (const verified of [true, 'true']) expectSignedIn(await signInWith(verified));
  });

  test('UserInfo fills in for a thin ID token, if it is about the same person', async () => {
    const email = 'signer@example.com';
    const { provider, signIn } = await federate({ userClaim: 'email' }, email);
    Object.assign(provider, { claims: { email }, userInfo: { email, email_verified: true } });
    expectSignedIn(await signIn());
    provider.userInfo = { email: 'other@example.com', email_verified: true };
    expectNotLinked(await signIn(), 'other@example.com');
    provider.userInfo = { sub: 'other', email, email_verified: true };
    expectFailed(await signIn(), /"sub"/);
  });
});

describe('a provider', () => {
  test('that is down leaves the sign-in page, and the log says why', async () => {
    const { provider, browser, leave, callback } = await federate();
    const url = await callback();
    provider.stop();
    expectFailed(await browser.open(url), /fetch failed \(\w+\)/);
    expectFailed(await leave(), /fetch failed \(\w+\)/);
  });

  test('that refuses the secret is named in the log, and works with a new one', async () => {
    const { id, provider, signIn } = await federate({ clientSecret: 'an old secret' });
    expectFailed(await signIn(), /400 invalid_client/);
    await ok(tenant.admin('PATCH', `/identity-providers/${id}`, { clientSecret: provider.clientSecret }));
    expectSignedIn(await signIn());
  });

  test('whose metadata names another issuer is not used', async () => {
    const { provider, leave } = await federate();
    provider.metadata.issuer = 'http://127.0.0.1:1';
    expectFailed(await leave(), /"issuer"/);
  });

  test('whose issuer is saved without its last slash draws a warning, and the log names both too', async () => {
    const { id, provider, leave } = await federate();
    const { clientId, clientSecret } = provider;
    const issuer = `${provider.issuer}/tenant`;
    provider.metadata.issuer = `${issuer}/`;
    const both = `as ${issuer}/, but it is saved as ${issuer}`;
    const fields = { name: 'Staff', issuer, clientId, clientSecret };
    for (const saved of [
      await ok(tenant.admin('POST', '/identity-providers', { id: unique('idp'), ...fields })),
      await ok(tenant.admin('PATCH', `/identity-providers/${id}`, fields)),
    ]) {
      expect(saved.warnings).toEqual([expect.stringContaining(both)]);
    }
    expectFailed(await leave(), both);
  });

  test('that is disabled is not offered, and finishes no sign-in', async () => {
    const { id, browser, callback } = await federate();
    const button = `name="provider" value="${id}"`;
    expect((await browser.open(signInUrl())).text).toContain(button);
    const url = await callback();
    await ok(tenant.admin('PATCH', `/identity-providers/${id}`, { status: 'disabled' }));
    expect((await browser.open(signInUrl())).text).not.toContain(button);
    expectFailed(await browser.open(url));
  });

  test('on plain HTTP is neither stored nor called outside the sandbox', async () => {
    const { id, provider, leave } = await federate();
    provider.requests.length = 0;
    setting('allowLoopbackProviders', false);
    const fields = { name: 'Plain', issuer: provider.issuer, clientId: 'client', clientSecret: 'secret' };
    const refused = [400, 'invalid_request', expect.stringContaining('https')];
    expect(await refusal(tenant.admin('POST', '/identity-providers', { id: 'plain', ...fields }))).toEqual(refused);
    expect(await refusal(tenant.admin('PATCH', `/identity-providers/${id}`, fields))).toEqual(refused);
    expectFailed(await leave(), /not https/);
    expect(provider.requests).toEqual([]);
  });
});

test('with password sign-in off, a right password opens nothing, and providers and passkeys still do', async () => {
  const { browser, signIn } = await federate();
  const { userID, password } = await tenant.newUser();
  const device = await registerPasskey(tenant, userID);
  setting('passwordSignIn', false);
  const page = await browser.open(signInUrl());
  expect([hasField(page, 'username'), hasField(page, 'password')]).toEqual([false, false]);
  expect((await browser.submit(page, { username: userID, password, decision: 'approve' })).status).toBe(200);
  const login = await tenant.call('/csc/v2/auth/login', { basic: [userID, password], json: {} });
  expect([login.status >= 400, login.body.access_token]).toEqual([true, undefined]);
  expectSignedIn(
    await browser.submit(page, { passkey_response: JSON.stringify(device.get(ceremonyOf(tenant, page))) }),
  );
  expectSignedIn(await signIn());
});
