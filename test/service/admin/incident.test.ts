import { describe, expect, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { type AuditEntry, writeAudit } from '../../../lib/records/audit/record.ts';
import { openMembers, secretMembers } from '../../../lib/records/audit/values.ts';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocuments } from '../../support/documents.ts';
import { FormBrowser } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { openAccount } from '../../support/owners.ts';
import { newPasskeySigner } from '../../support/passkeys.ts';
import { routes, sendExample } from '../../support/route-examples.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const advance = useClock();

const wrongSecret = (clientId: string, clientSecret = 'a guess') =>
  tenant.oauth('/oauth2/token', { clientId, clientSecret }, { grant_type: 'client_credentials' });
const serialOf = ({ serialNumber }) => expect.stringMatching(new RegExp(`^0*${serialNumber}$`, 'i'));

test('an incident can be read back step by step: a stolen admin secret, a changed PIN, a signature', async () => {
  const { credentialID, user, certificate } = await tenant.newSigner({ pin: unique('pin') });
  const { userID } = user;
  const stolen = await tenant.newClient({ scopes: ['admin'] });
  const auditor = await tenant.token(await tenant.newClient({ scopes: ['audit'] }));
  advance(1);
  const from = new Date().toISOString();

  await wrongSecret(stolen.clientId);
  const token = await tenant.token(stolen, 'admin');
  const headers = { 'x-forwarded-for': '203.0.113.9' };
  const asThief = (method, path, json?) => ok(tenant.call(`/admin${path}`, { method, json, token, headers }));
  const PIN = unique('pin');
  await asThief('PATCH', `/credentials/${credentialID}`, { pin: PIN });
  const own = { clientId: unique('own'), clientSecret: unique('secret'), users: [userID] };
  await asThief('POST', '/clients', { ...own, authorizedGrantTypes: ['client_credentials'], accessTokenValidity: 600 });
  const documents = newDocuments(1);
  const service = await tenant.token(own);
  const csc = (method, json) => tenant.call(`/csc/v2/${method}`, { token: service, json });
  const request = { credentialID, numSignatures: 1, hashes: hashesOf(documents) };
  await csc('credentials/authorize', { ...request, PIN: 'mistyped' });
  const { SAD } = await ok(csc('credentials/authorize', { ...request, PIN }));
  await ok(csc('signatures/signHash', { ...request, SAD, signAlgo: '1.2.840.10045.4.3.2' }));
  await asThief('PATCH', `/credentials/${credentialID}`, { pin: null, status: 'disabled' });
  await asThief('DELETE', `/clients/${own.clientId}`);

  const { records } = await ok(tenant.call(`/admin/audit?from=${from}`, { token: auditor }));
  const admin = { clientId: stolen.clientId };
  const signer = { clientId: own.clientId, userID, credentialID };
  const certificateSerial = serialOf(certificate);
  expect(records).toMatchObject([
    { ...admin, event: 'refused', operation: 'authenticate', reason: 'invalid_client' },
    { ...admin, event: 'token.issued', scope: 'admin' },
    { ...admin, event: 'credential.updated', userID, credentialID, values: { pin: '(secret)' } },
    { ...admin, event: 'client.created', target: own.clientId, values: { users: [userID] } },
    { ...signer, event: 'refused', reason: 'pin_wrong' },
    { ...signer, event: 'authorized', certificateSerial, approval: { factors: ['pin'] } },
    { ...signer, event: 'signed', certificateSerial, hashes: hashesOf(documents) },
    { ...admin, event: 'credential.updated', values: { pin: null, status: 'disabled' } },
    { ...admin, event: 'client.deleted', target: own.clientId },
  ]);
  expect(new Set(records.map(({ sourceAddress }) => sourceAddress))).toEqual(new Set(['127.0.0.1']));
  for (const secret of [PIN, 'mistyped', 'a guess', stolen.clientSecret, own.clientSecret, token, SAD]) {
    expect(JSON.stringify(records)).not.toContain(secret);
  }
});

describe('the trail records', () => {
  test("a new key's ARN, and how the credential is protected", async () => {
    const { credentialID, keyArn } = await tenant.newSigner({ pin: unique('pin'), totp: true });
    const values = { authMode: 'explicit', keyOrigin: 'created', pin: '(secret)', totpSeed: '(secret)' };
    expect(await tenant.audit({ credentialID, event: 'credential.created' })).toMatchObject([
      { target: keyArn, values },
    ]);
  });

  test("no PIN of a profile's defaults", async () => {
    const pin = unique('pin');
    const profile = { id: unique('profile'), authority: 'built-in', subject: 'CN={name}', validity: 86_400 };
    await ok(tenant.admin('POST', '/certificate-profiles', profile));
    await ok(tenant.admin('PATCH', `/certificate-profiles/${profile.id}`, { credential: { pin, multisign: 3 } }));
    const [{ values }] = await tenant.audit({ event: 'profile.updated' });
    expect(values).toEqual({ credential: { pin: '(secret)', multisign: 3 } });
  });

  test('a value for every member that an admin can change, or only that it is a secret', async () => {
    const { paths, components } = await ok(tenant.call('/openapi.json'));
    const resolved = (schema) => (schema.$ref ? components.schemas[schema.$ref.split('/').at(-1)] : schema);
    const bodies = Object.values(paths).flatMap(({ patch }) => patch?.requestBody.content['application/json'] ?? []);
    const members = bodies.flatMap(({ schema }) => Object.keys(resolved(schema).properties));
    expect(members).toContain('multisign');
    const known = [...openMembers, ...secretMembers, 'credential'];
    expect(members.filter((name) => !known.includes(name))).toEqual([]);
  });

  test('a sign-in, what its user approved and denied, a revoked SAD and a reused code', async () => {
    const app = await newOAuthApp(tenant, { signatureQualifier: 'eu_eidas_aes' });
    const { user, client, credentialID, browser } = app;
    const documents = newDocuments(1);
    const code = await app.code(app.details(documents));
    const { access_token: token } = await ok(app.redeem(code));
    for (const _ of [1, 2]) await ok(tenant.oauth('/oauth2/revoke', client, { token }));
    await app.redeem(code);
    const unnamed = app.details(documents, { credentialID: undefined, signatureQualifier: 'eu_eidas_aes' });
    await browser.submit(await browser.open(app.url(unnamed)), { decision: 'deny' });

    const shown = { credentialID, labels: ['Contract 1'], certificateSerial: serialOf(app.certificate) };
    expect(await tenant.audit({ userID: user.userID, clientId: client.clientId })).toMatchObject([
      { event: 'user.signed-in', method: 'password' },
      { event: 'authorized', ...shown },
      { event: 'token.revoked', token: 'sad', credentialID },
      { event: 'token.reused', token: 'code', credentialID },
      { event: 'denied', ...shown },
    ]);
  });

  test('sign-ins at auth/login and at the account page, and a reused refresh token', async () => {
    const { userID, password } = await tenant.newUser();
    const login = (options) => tenant.call('/csc/v2/auth/login', options);
    const { refresh_token } = await ok(login({ basic: [userID, password], json: { rememberMe: true } }));
    for (const _ of [1, 2]) await login({ json: { refresh_token } });
    await openAccount(tenant, userID, password);
    expect(await tenant.audit({ userID })).toMatchObject([
      { event: 'user.created', values: { password: '(secret)' } },
      { event: 'user.signed-in', clientId: 'csc-login' },
      { event: 'token.reused', token: 'refresh' },
      { event: 'user.signed-in', method: 'password' },
    ]);
  });

  test('a passkey that fails to sign in', async () => {
    const { user, device, assertionFor } = await newPasskeySigner(tenant);
    const browser = new FormBrowser();
    const page = await browser.open(`${tenant.baseUrl}/account`);
    await browser.submit(page, { passkey_response: assertionFor(page, { origin: 'https://other.example.com' }) });
    expect(await tenant.audit({ userID: user.userID, event: 'refused' })).toMatchObject([
      { operation: 'sign-in', method: 'passkey', reason: 'passkey_failed', target: device.id },
    ]);
  });

  test('ten wrong secrets of a client in any hour, also in parallel, and none for a client that does not exist', async () => {
    const [{ clientId }, other, nobody] = [await tenant.newClient(), await tenant.newClient(), unique('nobody')];
    async function recordedAfter(seconds: number, guesses: number) {
      advance(seconds);
      const answers = await inParallel(guesses, () => wrongSecret(clientId));
      expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([401]));
      const token = await tenant.token(tenant.target.admin, 'admin');
      return (await ok(tenant.call(`/admin/audit?clientId=${clientId}`, { token }))).records.length;
    }
    expect(await recordedAfter(0, 4)).toBe(4);
    expect(await recordedAfter(1800, 20)).toBe(10);
    expect(await recordedAfter(1799, 2)).toBe(10);
    expect(await recordedAfter(2, 8)).toBe(14);
    vi.useRealTimers();
    await Promise.all([wrongSecret(other.clientId), wrongSecret(nobody)]);
    expect(await tenant.audit({ clientId: other.clientId })).toHaveLength(1);
    expect(await tenant.audit({ clientId: nobody })).toEqual([]);
  });
});

describe('the filters', () => {
  test('combine, fill their pages from far apart, and need no Scan', async () => {
    const [userID, clientId, credentialID] = ['user', 'app', 'credential'].map(unique);
    await withContext(tenant.sandbox.service, 'test', async (context) => {
      for (let count = 0; count < 60; count++) {
        const entry: AuditEntry = { event: count % 3 ? 'signed' : 'denied', credentialID, count };
        await writeAudit(context, { ...entry, ...(count % 10 || { userID }), ...(count % 4 || { clientId }) });
      }
    });
    const found = async (query) => (await tenant.audit({ maxResults: 2, ...query })).map(({ count }) => count);
    expect(await found({ userID })).toEqual([0, 10, 20, 30, 40, 50]);
    expect(await found({ userID, clientId })).toEqual([0, 20, 40]);
    expect(await found({ userID, event: 'denied', credentialID })).toEqual([0, 30]);

    const search = (query: string) => tenant.admin('GET', `/audit?${query}`);
    const { result, calls } = await watchCalls(tenant.sandbox.service, () =>
      ok(search(`userID=${userID}&maxResults=3`)),
    );
    expect(result.records).toHaveLength(3);
    expect(new Set(calls.map(({ name }) => name))).toEqual(new Set(['BatchGetItem', 'Query']));
    expect((await search(`clientId=${clientId}&pageToken=${result.nextPageToken}`)).status).toBe(400);
    expect((await search('event=sined')).status).toBe(400);
  });
});

test('the scope audit reads the trail and nothing else, for as long as the client has it', async () => {
  const client = await tenant.newClient({ scopes: ['audit'], users: ['*'] });
  const token = await tenant.token(client, 'audit');
  for (const scope of ['admin', 'service', 'admin audit']) await expect(tenant.token(client, scope)).rejects.toThrow();
  const answers = [];
  for (const route of routes.filter(({ base, endpoint }) => base === '/admin' && endpoint !== 'unknownPath')) {
    answers.push([route.endpoint, (await sendExample(tenant, route, { token })).status]);
  }
  expect(answers.filter(([, status]) => status !== 403)).toEqual([['searchAudit', 200]]);
  const listed = await tenant.call('/csc/v2/credentials/list', { token, json: { userID: 'anyone' } });
  expect(listed.text).toContain('the scope service');

  await ok(tenant.admin('PATCH', `/clients/${client.clientId}`, { scopes: ['service'] }));
  for (const each of [token, await tenant.token(client)]) {
    expect((await tenant.call('/admin/audit', { token: each })).status).toBe(403);
  }
});
