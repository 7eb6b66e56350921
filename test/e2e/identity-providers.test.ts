import { afterAll, expect, onTestFinished, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import { unique } from '../support/tenant.ts';

const tenant = useDeployment();
const COLLECTION = '/identity-providers';

// It speaks no TLS, so saving a provider there draws a warning.
const server = await serveOnLoopback(() => Buffer.alloc(0));
afterAll(server.close);
const origin = server.url.replace('http:', 'https:');
const warnings = [expect.stringContaining('its metadata cannot be used')];

function newProvider(changes = {}) {
  const id = unique('idp');
  onTestFinished(() => tenant.admin('DELETE', `${COLLECTION}/${id}`));
  return { id, name: 'Staff', issuer: `${origin}/a`, clientId: 'csc', clientSecret: unique('s'), ...changes };
}

test('a provider is created, listed, changed and deleted, and no answer repeats its secret', async () => {
  const { clientSecret, ...open } = newProvider();
  const path = `${COLLECTION}/${open.id}`;
  const created = await tenant.admin('POST', COLLECTION, { ...open, clientSecret });
  const redirectUri = `${tenant.baseUrl}/oauth2/providers/${open.id}/callback`;
  const view = { ...open, status: 'enabled', userClaim: 'sub', redirectUri, createdAt: expect.any(String) };
  expect([created.status, created.body]).toEqual([201, { ...view, warnings }]);
  expect(await ok(tenant.admin('GET', path))).toEqual(view);
  expect((await ok(tenant.admin('GET', COLLECTION))).items).toContainEqual(view);
  const changes = { name: 'Partners', userClaim: 'email' };
  expect(await ok(tenant.admin('PATCH', path, { ...changes, clientSecret: 'next' }))).toEqual({
    ...view,
    ...changes,
    warnings: expect.arrayContaining(warnings),
  });
  expect((await tenant.admin('DELETE', path)).status).toBe(204);
  expect((await tenant.admin('GET', path)).status).toBe(404);

  const records = (await tenant.audit({ from: created.body.createdAt })).filter(({ target }) => target === open.id);
  expect(records.map(({ event }) => event)).toEqual(['provider.created', 'provider.updated', 'provider.deleted']);
  expect(JSON.stringify(records)).not.toContain(clientSecret);
});

test('an id is given out once, also in a race', async () => {
  const provider = newProvider();
  const answers = await inParallel(4, () => tenant.admin('POST', COLLECTION, provider));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
});

test.each([
  [{ issuer: 'localhost' }, 'https'],
  [{ issuer: 'ftp://localhost' }, 'https'],
  [{ issuer: 'https://localhost/?tenant=1' }, 'query'],
  [{ issuer: 'https://user:password@localhost' }, 'password'],
  [{ issuer: 'https://localhost/.well-known/openid-configuration' }, '.well-known'],
  [{ discoveryUrl: 'ftp://localhost' }, 'discoveryUrl'],
  [{ tokenEndpointAuthMethod: 'none' }, 'tokenEndpointAuthMethod'],
  [{ id: '../up' }, 'id'],
  [{ clientSecret: undefined }, 'clientSecret'],
  [{ userclaim: 'email' }, 'userclaim'],
])('%j is refused, naming %s', async (changes, words) => {
  const [status, , description] = await refusal(tenant.admin('POST', COLLECTION, newProvider(changes)));
  expect([status, description]).toEqual([400, expect.stringContaining(words)]);
});

test('a new issuer is not handed the stored secret', async () => {
  const { id } = await ok(tenant.admin('POST', COLLECTION, newProvider()));
  const move = (more) => tenant.admin('PATCH', `${COLLECTION}/${id}`, { issuer: `${origin}/b`, ...more });
  expect((await move()).body.error_description).toContain('needs its clientSecret');
  expect((await ok(move({ clientSecret: 'next' }))).issuer).toBe(`${origin}/b`);
});

test('an identity belongs to one user at a time', async () => {
  const identities = [{ provider: 'staff', subject: unique('subject') }];
  const [first, second] = [await tenant.newUser({ identities }), await tenant.newUser()];
  const link = (user, linked) => tenant.admin('PATCH', `/users/${user.userID}`, { identities: linked });
  expect((await link(second, identities)).status).toBe(409);
  await ok(link(first, []));
  expect((await ok(link(second, identities))).identities).toEqual(identities);
});

test('the collection needs an admin token', async () => {
  const token = await tenant.token(await tenant.newClient());
  expect((await tenant.call(`/admin${COLLECTION}`)).status).toBe(401);
  expect((await tenant.call(`/admin${COLLECTION}`, { token, json: newProvider() })).status).toBe(403);
});
