import { describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { inParallel, ok, refusal } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const advance = useClock();

const [A, B] = newDocuments(2);
const bad = (description) => [400, 'invalid_request', description];
const INVALID_SAD = bad('Invalid parameter SAD');
const REVOKED = [401, 'expired_token', expect.stringMatching(/^Token was revoked/)];

const csc = (token, method, json = {}) => tenant.call(`/csc/v2/${method}`, { token, json });
const list = (token, userID?) => csc(token, 'credentials/list', { userID });
const login = ({ userID, password }, json = {}) =>
  tenant.call('/csc/v1/auth/login', { basic: [userID, password], json });
const refresh = (refresh_token) => tenant.call('/csc/v1/auth/login', { json: { refresh_token } });

describe('a client with client_credentials', () => {
  test('acts only for the users that its list matches', async () => {
    const domain = unique('acme');
    const [listed, unlisted] = [`a@${domain}`, `a@${domain}.example.com`];
    for (const userID of [listed, unlisted]) await tenant.newUser({ userID });
    const client = await tenant.newClient({ users: [`*@${domain}`] });
    const seat = (userID) =>
      tenant.oauth('/oauth2/token', client, { grant_type: 'client_credentials', scope: `seat:${userID}` });
    const token = await tenant.token(client, 'service');

    expect([(await seat(listed)).status, (await list(token, listed)).status]).toEqual([200, 200]);
    for (const userID of [unlisted, `absent@${domain}`, undefined]) {
      expect(await refusal(seat(userID))).toEqual([400, 'invalid_scope', expect.any(String)]);
      expect(await refusal(list(token, userID))).toEqual(bad('Invalid parameter userID'));
    }
  });

  test('acts for nobody by default', async () => {
    const { userID } = await tenant.newUser();
    expect(await refusal(list(await tenant.token(await tenant.newClient()), userID))).toEqual(
      bad('Invalid parameter userID'),
    );
  });

  test('has the scope admin only if it is listed, and an admin token opens no credential', async () => {
    const { client, token, credentialID, user } = await tenant.newSigner();
    const asked = tenant.oauth('/oauth2/token', client, { grant_type: 'client_credentials', scope: 'admin' });
    expect((await asked).body.error).toBe('invalid_scope');
    expect((await tenant.call('/admin/users', { token })).status).toBe(403);

    const admin = await tenant.token(await tenant.newClient({ scopes: ['admin', 'service'], users: ['*'] }), 'admin');
    const json = { userID: user.userID, credentialID, numSignatures: 1, hashes: [A.hash] };
    for (const method of ['list', 'info', 'authorize']) {
      expect((await csc(admin, `credentials/${method}`, json)).body.error).toBe('insufficient_scope');
    }
  });

  test('loses its token after accessTokenValidity', async () => {
    advance(0);
    const { token } = await tenant.newSigner({}, { accessTokenValidity: 60 });
    advance(59);
    expect((await list(token)).status).toBe(200);
    advance(1);
    expect(await refusal(list(token))).toEqual([401, 'expired_token', 'Token has expired']);
  });
});

test("another user's credential answers exactly like one that does not exist, and its PIN cannot be tried", async () => {
  const owner = await tenant.newSigner({ pin: '482913' });
  const stranger = await tenant.newSigner();
  const SAD = await owner.sadFor([A]);
  const json = { SAD, numSignatures: 1, hashes: [A.hash], signAlgo: owner.signAlgo, PIN: 'wrong' };
  const tokens = [stranger.token, await tenant.token(stranger.client), (await ok(login(stranger.user))).access_token];

  for (const token of [...tokens, ...tokens]) {
    for (const method of [
      'credentials/info',
      'credentials/authorize',
      'credentials/extendTransaction',
      'signatures/signHash',
    ]) {
      const [theirs, absent] = await Promise.all(
        [owner.credentialID, 'absent'].map(async (credentialID) => {
          const { status, text, headers } = await csc(token, method, { ...json, credentialID });
          return { status, text, detail: headers.get('x-error-detail') };
        }),
      );
      expect(theirs).toEqual({ ...absent, status: 400 });
    }
  }
  expect((await owner.authorize([A])).status).toBe(200);
});

test('a browser approval does not get round an explicit credential', async () => {
  const { client, user, credentialID } = await tenant.newSigner();
  const query = { scope: 'credential', credentialID, numSignatures: 1, hash: A.urlHash };
  const answer = returned(await new FormBrowser().approve(authorizeUrl(tenant, client.clientId, query), user));
  expect(answer).toMatchObject({ error: expect.any(String) });
  expect(answer).not.toHaveProperty('code');
});

describe('from the next request on', () => {
  const paths = {
    client: ({ client }) => `/clients/${client.clientId}`,
    user: ({ user }) => `/users/${user.userID}`,
    credential: ({ credentialID }) => `/credentials/${credentialID}`,
  };
  const DISABLED = bad('The credential identified by credentialID is disabled');

  test.each([
    ['client', 'DELETE', undefined, REVOKED],
    ['client', 'PATCH', { status: 'disabled' }, REVOKED],
    ['client', 'PATCH', { clientSecret: 'another secret' }, REVOKED],
    ['client', 'PATCH', { users: [] }, REVOKED],
    ['user', 'DELETE', undefined, REVOKED],
    ['user', 'PATCH', { status: 'disabled' }, REVOKED],
    ['credential', 'DELETE', undefined, bad('Invalid parameter credentialID')],
    ['credential', 'PATCH', { status: 'disabled' }, DISABLED],
    ['credential', 'PATCH', { pin: '482913' }, INVALID_SAD],
    ['credential', 'PATCH', { totp: true }, INVALID_SAD],
    ['credential', 'PATCH', { authMode: 'oauth2code' }, INVALID_SAD],
    ['credential', 'PATCH', { SCAL: '1' }, INVALID_SAD],
    ['credential', 'PATCH', { multisign: 1 }, INVALID_SAD],
  ])('%s %s %o stops a SAD', async (kind, method, change, expected) => {
    const signer = await tenant.newSigner();
    const { credentialID, signAlgo } = signer;
    const SAD = await signer.sadFor([A, B]);
    await ok(signer.sign(SAD, [A]));
    await ok(tenant.admin(method, paths[kind](signer), change));

    expect(await refusal(signer.sign(SAD, [B]))).toEqual(expected);
    expect(await refusal(signer.csc('credentials/extendTransaction', { credentialID, SAD }))).toEqual(expected);
    expect(await refusal(csc(SAD, 'signatures/signHash', { credentialID, hashes: [B.hash], signAlgo }))).toEqual(
      expected,
    );
    if (expected !== INVALID_SAD) expect(await refusal(signer.authorize([A]))).toEqual(expected);
  });

  test.each(Object.keys(paths))('disabling a %s is a pause, and a harmless change ends nothing', async (kind) => {
    const signer = await tenant.newSigner();
    const SAD = await signer.sadFor([A]);
    const harmless = kind === 'credential' ? { description: 'Renamed', multisign: 10 } : { name: 'Renamed' };
    await ok(tenant.admin('PATCH', paths[kind](signer), { status: 'disabled' }));
    await ok(tenant.admin('PATCH', paths[kind](signer), { status: 'enabled', ...harmless }));
    expect((await signer.sign(SAD, [A])).status).toBe(200);
  });

  test('a scope that is taken from a client is gone from its tokens', async () => {
    const signer = await tenant.newSigner({}, { scopes: ['admin', 'service'] });
    const admin = await tenant.token(signer.client, 'admin');
    const SAD = await signer.sadFor([A]);
    await ok(tenant.admin('PATCH', paths.client(signer), { scopes: [] }));

    expect((await tenant.call('/admin/users', { token: admin })).status).toBe(403);
    expect((await list(signer.token)).status).toBe(403);
    expect((await signer.authorize([A])).status).toBe(403);
    expect((await signer.sign(SAD, [A])).status).toBe(403);
    const json = { credentialID: signer.credentialID, hashes: [A.hash], signAlgo: signer.signAlgo };
    expect((await tenant.call('/csc/v2/signatures/signHash', { token: SAD, json })).status).toBe(200);
  });

  test('a revoked SAD or token is refused', async () => {
    const signer = await tenant.newSigner();
    const [revoked, kept] = await inParallel(2, () => signer.sadFor([A]));
    await ok(signer.csc('auth/revoke', { token: revoked }));
    expect(await refusal(signer.sign(revoked, [A]))).toEqual(INVALID_SAD);
    await ok(signer.csc('auth/revoke', { token: signer.token }));
    expect(await refusal(signer.sign(kept, [A]))).toEqual(REVOKED);
  });

  test("a deleted user's credential stays, and passes to no namesake; nor does a client's token", async () => {
    const signer = await tenant.newSigner();
    const { user, client, credentialID, signAlgo } = signer;
    const SAD = await signer.sadFor([A]);
    await ok(tenant.admin('DELETE', paths.user(signer)));
    await tenant.newUser(user);

    expect(await ok(tenant.admin('GET', paths.credential(signer)))).toMatchObject({ userID: user.userID });
    expect(await refusal(list(signer.token))).toEqual(REVOKED);
    const tokens = [await tenant.token(client, `seat:${user.userID}`), await tenant.token(client)];
    for (const token of tokens) {
      const json = { credentialID, SAD, numSignatures: 1, hashes: [A.hash], signAlgo };
      expect(await ok(list(token, user.userID))).toEqual({ credentialIDs: [] });
      expect(await refusal(csc(token, 'credentials/authorize', json))).toEqual(bad('Invalid parameter credentialID'));
      expect((await csc(token, 'signatures/signHash', json)).status).toBe(400);
    }

    await ok(tenant.admin('DELETE', paths.client(signer)));
    await tenant.newClient({ ...client });
    expect(await refusal(list(tokens[0]))).toEqual(REVOKED);
  });
});

describe('auth/login', () => {
  const remembered = async (user?) => ok(login(user ?? (await tenant.newUser()), { rememberMe: true }));

  test('acts as a built-in client, which nobody else can be', async () => {
    const { user, credentialID, signAlgo } = await tenant.newSigner();
    const { access_token, refresh_token } = await ok(login(user));
    const json = { credentialID, numSignatures: 1, hashes: [A.hash], signAlgo };
    const { SAD } = await ok(csc(access_token, 'credentials/authorize', json));
    await ok(csc(access_token, 'signatures/signHash', { ...json, SAD }));

    expect(refresh_token).toBeUndefined();
    expect((await tenant.audit({ credentialID })).at(-1)).toMatchObject({ event: 'signed', clientId: 'csc-login' });
    await expect(tenant.newClient({ clientId: 'csc-login' })).rejects.toThrow('The client already exists');
    await expect(tenant.token({ clientId: 'csc-login', clientSecret: '' })).rejects.toThrow('invalid_client');
  });

  test('reads a password with a colon and accents, however they are composed', async () => {
    const { userID } = await tenant.newUser({ password: 'a:b caf\u00e9' });
    expect((await login({ userID, password: 'a:b cafe\u0301' })).status).toBe(200);
  });

  test.each([{ password: 'another password' }, { password: null }, { status: 'disabled' }])(
    'ends with %o',
    async (change) => {
      const user = await tenant.newUser();
      const { access_token, refresh_token } = await remembered(user);
      await ok(tenant.admin('PATCH', `/users/${user.userID}`, change));

      expect(await refusal(list(access_token))).toEqual(REVOKED);
      expect(await refusal(refresh(refresh_token))).toEqual(bad('Invalid refresh_token'));
      expect((await login(user)).body.error).toBe('authentication_error');
    },
  );

  test('is refused, and not offered, when password sign-in is turned off', async () => {
    const user = await tenant.newUser();
    const { settings } = tenant.sandbox.service;
    settings.passwordSignIn = false;
    const [answer, info] = await Promise.all([login(user), tenant.call('/csc/v1/info')]);
    settings.passwordSignIn = true;
    expect([answer.body.error, info.body.authType]).toEqual(['authentication_error', ['oauth2code', 'oauth2client']]);
  });

  test('ends the sign-in when a refresh token comes back', async () => {
    const first = await remembered();
    const second = await ok(refresh(first.refresh_token));
    for (const { refresh_token } of [first, second]) {
      expect(await refusal(refresh(refresh_token))).toEqual(bad('Invalid refresh_token'));
    }
    expect(await refusal(list(second.access_token))).toEqual(REVOKED);
  });

  test('lets one of parallel refreshes through', async () => {
    const { refresh_token } = await remembered();
    const statuses = (await inParallel(10, () => refresh(refresh_token))).map(({ status }) => status).sort();
    expect(statuses).toEqual([200, ...Array(9).fill(400)]);
  });

  test('can be refreshed for 30 days from the password on', async () => {
    advance(0);
    const first = await remembered();
    advance(29 * 86_400);
    const second = await ok(refresh(first.refresh_token));
    advance(86_400);
    expect(await refusal(refresh(second.refresh_token))).toEqual(bad('Invalid refresh_token'));
  });

  test('takes no refresh token for a Bearer token, nor the reverse', async () => {
    const { access_token, refresh_token } = await remembered();
    expect((await list(refresh_token)).status).toBe(401);
    expect((await refresh(access_token)).status).toBe(400);
  });

  test('keeps the refresh token when the access token is revoked, and ends its SADs with it', async () => {
    const { user, credentialID, signAlgo } = await tenant.newSigner();
    const first = await remembered(user);
    const json = { credentialID, numSignatures: 1, hashes: [A.hash], signAlgo };
    const { SAD } = await ok(csc(first.access_token, 'credentials/authorize', json));
    await ok(csc(first.access_token, 'auth/revoke', { token: first.access_token }));
    expect(await refusal(list(first.access_token))).toEqual(REVOKED);

    const second = await ok(refresh(first.refresh_token));
    await ok(csc(second.access_token, 'auth/revoke', { token: second.refresh_token }));
    expect(await refusal(csc(SAD, 'signatures/signHash', json))).toEqual(REVOKED);
  });

  test("revokes no other user's token", async () => {
    const [own, other] = await inParallel(2, () => remembered());
    const answer = csc(own.access_token, 'auth/revoke', { token: other.refresh_token });
    expect(await refusal(answer)).toEqual(bad('Invalid string parameter token'));
    expect((await list(other.access_token)).status).toBe(200);
  });

  test.each(['a user', 'an unknown name'])('gives %s five guesses, then doubles the wait', async (who) => {
    const user = who === 'a user' ? await tenant.newUser() : { userID: unique('nobody'), password: 'anything' };
    const wrong = { ...user, password: 'wrong' };
    const statuses = async (times) => (await inParallel(times, () => login(wrong))).map(({ status }) => status).sort();
    advance(0);
    expect(await statuses(8)).toEqual([400, 400, 400, 400, 400, 429, 429, 429]);
    for (const seconds of [5, 10, 20]) {
      const { status, headers } = await login(user);
      expect([status, headers.get('retry-after')]).toEqual([429, String(seconds)]);
      advance(seconds);
      expect(await statuses(2)).toEqual([400, 429]);
    }
    advance(40);
    const isUser = who === 'a user';
    expect((await login(user)).status).toBe(isUser ? 200 : 400);
    expect(await statuses(2)).toEqual(isUser ? [400, 400] : [429, 429]);
  });
});
