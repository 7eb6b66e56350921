import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newDocument, newDocuments, verifies } from '../support/documents.ts';
import { ok, refusal } from '../support/http.ts';
import { newProfile, newProfileSigner } from '../support/profiles.ts';
import { signInThrough } from '../support/provider-sign-in.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { checkOutRelease, present, versions } from './release.ts';
import { helpersOf, startRelease } from './running-release.ts';

const checkouts = await Promise.all(versions.map(checkOutRelease));
const releases = versions.map((version, place) => [version, checkouts[place]]);
const [firstRelease] = checkouts;
const oauthHelpers = (release: string) =>
  helpersOf(
    release,
    ...['oauth-app', 'form-browser', 'passkeys', 'authenticator', 'mock-provider'].map((name) => `support/${name}`),
  );

async function expectSigns(signer, sad: string, document) {
  const { signatures } = await ok(signer.sign(sad, [document]));
  expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
}

test.each(releases)('%s: credentials, tokens, approvals and the audit trail', async (_, release) => {
  const { tenant, upgrade } = await startRelease(release);
  const [first, second, third] = newDocuments(3);
  const signer = await tenant.newSigner({ pin: '135790', totp: true, description: 'Contracts' });
  const usedCode = signer.otp();
  const halfSpent = await signer.sadFor([first, second], { OTP: usedCode });
  await ok(signer.sign(halfSpent, [first]));
  const locked = await tenant.newSigner({ pin: '246810' });
  for (let guess = 0; guess < 5; guess++) await locked.authorize([first], { PIN: '0000' });
  const revoked = await tenant.token(signer.client, `seat:${signer.user.userID}`);
  await ok(tenant.oauth('/oauth2/revoke', signer.client, { token: revoked }));
  const collections = ['/clients', '/users', '/credentials'];
  const lists = () => Promise.all(collections.map(async (path) => (await ok(tenant.admin('GET', path))).items));
  const [listed, trail] = [await lists(), await tenant.audit()];
  const { nextPageToken } = await ok(tenant.admin('GET', '/audit?maxResults=2'));

  await upgrade();

  expect(await lists()).toMatchObject(listed);
  expect((await tenant.audit()).slice(0, trail.length)).toEqual(trail);
  expect((await ok(tenant.admin('GET', `/audit?maxResults=1&pageToken=${nextPageToken}`))).records).toEqual([trail[2]]);
  const ownRecords = trail.filter(({ credentialID }) => credentialID === signer.credentialID);
  expect(await tenant.audit({ credentialID: signer.credentialID })).toEqual(ownRecords);
  const { userID } = signer.user;
  expect(await tenant.audit({ userID })).toEqual(trail.filter((record) => record.userID === userID));

  expect((await signer.sign(halfSpent, [first])).status).toBe(400);
  await expectSigns(signer, halfSpent, second);
  expect((await signer.sign(halfSpent, [second])).status).toBe(400);
  expect((await signer.authorize([third], { OTP: usedCode })).status).toBe(400);
  await expectSigns(signer, await signer.sadFor([third], { OTP: signer.otp(30) }), third);

  expect((await refusal(locked.authorize([first])))[2]).toMatch(/locked/);
  await ok(tenant.admin('PATCH', `/credentials/${locked.credentialID}`, { locked: false }));
  await expectSigns(locked, await locked.sadFor([first]), first);
  expect((await tenant.call('/csc/v2/credentials/list', { token: revoked, json: {} })).status).toBe(401);
  expect((await tenant.admin('DELETE', `/credentials/${locked.credentialID}`)).status).toBe(204);
});

test.each(releases)(
  '%s: passwords, sessions, codes, refresh tokens, passkeys, invitations and providers',
  async (_, release) => {
    const { tenant, upgrade, folder, kmsCsc } = await startRelease(release);
    const old = await oauthHelpers(release);
    const { FormBrowser, authorizeUrl, hasField, returned, startMockProvider } = old;
    const { newOAuthApp, invitationUrl, newPasskeySigner, postRegistration, Authenticator } = old;
    const document = newDocument();
    const app = await newOAuthApp(tenant);
    const tokens = await app.tokens({ scope: 'service' });
    const code = await app.code(app.ask([document]));
    const pushed = await app.pushedUrl(app.ask([document]));
    const openPage = await app.browser.open(app.url(app.ask([document])));
    const basic = [app.user.userID, app.user.password];
    const login = await ok(tenant.call('/csc/v2/auth/login', { basic, json: { rememberMe: true } }));

    const holder = await newPasskeySigner(tenant);
    await ok(holder.sign(await holder.approve(holder.askFor([document])), [document]));
    writeFileSync(join(folder, 'evidence.json'), JSON.stringify(await holder.lastSigned()));
    const invitation = await invitationUrl(tenant, (await tenant.newUser()).userID);

    const provider = await startMockProvider();
    const { issuer, clientId, clientSecret, subject } = provider;
    await ok(
      tenant.admin('POST', '/identity-providers', { id: 'staff', name: 'Staff', issuer, clientId, clientSecret }),
    );
    await tenant.newUser({ password: undefined, identities: [{ provider: 'staff', subject }] });

    await upgrade();

    const listWith = async (token: string) =>
      (await ok(tenant.call('/csc/v2/credentials/list', { token, json: {} }))).credentialIDs;
    const logIn = async (options) => (await ok(tenant.call('/csc/v2/auth/login', options))).access_token;
    for (const token of [
      tokens.access_token,
      (await ok(app.refresh(tokens.refresh_token))).access_token,
      login.access_token,
      await logIn({ json: { refresh_token: login.refresh_token } }),
      await logIn({ basic, json: {} }),
    ]) {
      expect(await listWith(token)).toEqual([app.credentialID]);
    }

    const fromOpenPage = returned(await app.browser.submit(openPage, { decision: 'approve', pin: app.pin })).code;
    for (const each of [code, fromOpenPage, (await app.approve(pushed)).code]) {
      await expectSigns(app, (await ok(app.redeem(each))).access_token, document);
    }
    const inSession = await app.browser.open(app.url(app.ask([document])));
    expect([hasField(inSession, 'password'), hasField(inSession, 'pin')]).toEqual([false, true]);

    await expectSigns(holder, await holder.approve(holder.askFor([document])), document);
    expect(JSON.parse(await kmsCsc(present, ['verify-approval', 'evidence.json', '--json'])).valid).toBe(true);
    const registration = await postRegistration(tenant, await new FormBrowser().open(invitation), new Authenticator());
    expect(registration.text).toContain('Your passkey is ready');

    const browser = new FormBrowser();
    const signInPage = await browser.open(authorizeUrl(tenant, app.client.clientId, { scope: 'service' }));
    const left = await browser.submit(signInPage, { provider: 'staff' });
    expect(returned(await browser.open(provider.authorize(left.headers.get('location'))))).toHaveProperty('code');
  },
);

test("0.1.0: a provider's sign-in goes on until that provider is disabled, and has no consent for a seal", async () => {
  const { tenant, upgrade } = await startRelease(firstRelease);
  const { startMockProvider } = await oauthHelpers(firstRelease);
  const user = await tenant.newUser({ password: undefined });
  const client = await tenant.newClient();
  const { credentialID } = await tenant.newCredential(user.userID, { SCAL: '1' });
  const { id, refresh_token } = await signInThrough(tenant, await startMockProvider(), { client, user });
  const refresh = (token: string) =>
    tenant.oauth('/oauth2/token', client, { grant_type: 'refresh_token', refresh_token: token });

  await upgrade();

  const next = await ok(refresh(refresh_token));
  const seal = { token: next.access_token, json: { credentialID, numSignatures: 1 } };
  expect((await tenant.call('/csc/v2/credentials/authorize', seal)).body.error_description).toContain('consent');
  for (const status of ['disabled', 'enabled'])
    await ok(tenant.admin('PATCH', `/identity-providers/${id}`, { status }));
  expect((await refresh(next.refresh_token)).body.error).toBe('invalid_grant');
});

test.each(releases)("%s: the sandbox's folder and a profile, with either release's command", async (_, release) => {
  const { upgrade, folder, sandboxFile, kmsCsc } = await startRelease(release);
  const before = sandboxFile();
  const { credentialID, pin } = before.credentials.find(({ authMode }) => authMode === 'explicit');
  mkdirSync(join(folder, 'kms-csc'));
  const profile = JSON.stringify({ baseUrl: before.baseUrl, admin: before.admin });
  writeFileSync(join(folder, 'kms-csc/default.json'), profile, { mode: 0o600 });
  await kmsCsc(release, ['credential', 'use', credentialID]);

  await upgrade();

  expect(sandboxFile()).toMatchObject(before);
  const sample = join(release, 'docs/sample.pdf');
  await kmsCsc(release, ['sign', sample, '--out', 'old.pdf', '--sandbox', '.sandbox']);
  await kmsCsc(present, ['sign', 'old.pdf', '--out', 'new.pdf'], { KMS_CSC_PIN: pin });
  const { signatures } = await pdfsig(readFileSync(join(folder, 'new.pdf')), before.caCertificate);
  expect(signatures).toMatchObject([{ valid: true, trusted: true }, { valid: true }]);
  const findings = JSON.parse(await kmsCsc(present, ['doctor', '--json']));
  expect(findings).toContainEqual({ check: 'sign', result: 'ok', detail: expect.any(String) });
});

test('0.1.0: an old directory keeps its CA certificate, and gains the built-in CA', async () => {
  const { tenant, upgrade, sandboxFile } = await startRelease(firstRelease);
  const { caCertificate } = sandboxFile();
  await upgrade();
  expect(sandboxFile().caCertificate).toBe(caCertificate);
  expect((await ok(tenant.admin('GET', '/authorities'))).items).toMatchObject([{ id: 'built-in' }]);
  expect(await (await newProfileSigner(tenant, await newProfile(tenant))).signAndVerify()).toBeTruthy();
});

test.each(releases)('%s: its users sign in under another letter case, unless two match', async (_, release) => {
  const { tenant, upgrade } = await startRelease(release);
  const { password } = await tenant.newUser({ userID: 'Bob.Smith@acme.example' });
  for (const userID of ['Ann.Lee', 'ann.LEE']) await tenant.newUser({ userID, password });
  await upgrade();
  const logIn = async (name: string) =>
    (await tenant.call('/csc/v1/auth/login', { basic: [name, password], json: {} })).status === 200;
  expect([await logIn('bob.smith@acme.example'), await logIn('ann.LEE'), await logIn('ann.lee')]).toEqual([
    true,
    true,
    false,
  ]);
});
