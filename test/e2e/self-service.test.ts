import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocument, OID, verifies } from '../support/documents.ts';
import { FormBrowser, returned } from '../support/form-browser.ts';
import { inParallel, ok } from '../support/http.ts';
import { newOAuthApp } from '../support/oauth-app.ts';
import { fetchCrl } from '../support/profiles.ts';
import { newSelfServiceApp } from '../support/self-service.ts';

const tenant = useDeployment();
const statusesOf = (answers) => answers.map(({ status }) => status).sort();
const causeOf = ({ headers, body }) => headers.get('x-error-detail') ?? body.error_description;

test("a user who consents gets a credential with the profile's subject and the PIN that was sent", async () => {
  const app = await newSelfServiceApp(tenant);
  const tokens = await app.tokens({ scope: 'credential-creation' });
  expect(tokens).toMatchObject({ scope: 'credential-creation', expires_in: 300 });
  expect(tokens.refresh_token).toBeUndefined();
  const credentialCreationRequest = { certificatePolicy: app.certificatePolicy, subjectData: { commonName: 'Boss' } };
  const answer = await app.create(tokens.access_token, {
    credentialCreationRequest,
    authData: [{ id: 'PIN', value: '135790' }],
    certInfo: true,
  });
  expect(answer.status).toBe(201);
  const { credentialID, cert } = answer.body;
  expect(cert.subjectDN).toBe(`CN=${app.user.userID},O=Example`);

  const document = newDocument();
  const call = (method, json) =>
    tenant.call(`/csc/v2/${method}`, {
      token: app.token,
      json: { credentialID, hashes: hashesOf([document]), ...json },
    });
  const { SAD } = await ok(call('credentials/authorize', { numSignatures: 1, PIN: '135790' }));
  const { signatures } = await ok(call('signatures/signHash', { SAD, signAlgo: OID.sha256WithEcdsa }));
  expect(verifies(new X509Certificate(Buffer.from(cert.certificates[0], 'base64')), document, signatures[0])).toBe(
    true,
  );
  expect(await app.isActive(tokens.access_token)).toBe(false);
  expect(await tenant.audit({ credentialID })).toContainEqual(
    expect.objectContaining({ event: 'credential.created', actor: 'owner', clientId: app.client.clientId }),
  );
});

test('a creation token works once, also when it is raced', async () => {
  const app = await newSelfServiceApp(tenant, { perUser: 10 });
  const token = await app.creationToken();
  expect(statusesOf(await inParallel(5, () => app.create(token)))).toEqual([201, 401, 401, 401, 401]);
  expect((await app.create(token)).status).toBe(401);
  expect(await app.fromProfile()).toHaveLength(1);
});

test('perUser holds against parallel tokens, and a deletion makes room for one that was refused', async () => {
  const app = await newSelfServiceApp(tenant, { perUser: 2 });
  const tokens = [];
  for (let count = 0; count < 4; count++) tokens.push(await app.creationToken());
  const answers = await Promise.all(tokens.map((token) => app.create(token)));
  expect(statusesOf(answers)).toEqual([201, 201, 409, 409]);
  const [{ credentialID }, ...others] = await app.fromProfile();
  expect(others).toHaveLength(1);
  await ok(app.remove(await app.deletionToken(credentialID), { credentialID }));
  expect((await app.create(tokens[answers.findIndex(({ status }) => status === 409)])).status).toBe(201);
});

test('bad input names the field, makes no key and leaves the token unspent', async () => {
  const app = await newSelfServiceApp(tenant);
  const closed = await newSelfServiceApp(tenant, { selfService: false });
  const token = await app.creationToken();
  for (const [json, field] of [
    [{ credentialCreationRequest: undefined }, 'credentialCreationRequest'],
    [closed.creation, 'certificatePolicy'],
    [{ credentialCreationRequest: { subjectData: 'Boss' } }, 'subjectData'],
    [{ authData: [{ id: 'OTP', value: '123456' }] }, 'authData'],
    [{ certificates: 'all' }, 'certificates'],
  ]) {
    const answer = await app.create(token, json);
    expect([answer.status, causeOf(answer)]).toEqual([400, expect.stringContaining(field)]);
  }
  expect(await app.fromProfile()).toEqual([]);
  expect((await app.create(token)).status).toBe(201);
});

test('a policy in authorization_details binds the token', async () => {
  const [app, other] = [await newSelfServiceApp(tenant), await newSelfServiceApp(tenant)];
  const type = 'https://cloudsignatureconsortium.org/2025/credential-creation';
  const token = await app.tokenFor({ authorization_details: JSON.stringify([{ type, ...app.creation }]) });
  expect(causeOf(await app.create(token, other.creation))).toContain('allowed another one');
  await ok(app.create(token, { credentialCreationRequest: {} }));
  expect(await app.fromProfile()).toHaveLength(1);
});

test('only a listed scope, with consent, gives such a token, and it opens nothing else', async () => {
  const unlisted = await newOAuthApp(tenant);
  expect(returned(await new FormBrowser().open(unlisted.url({ scope: 'credential-creation' }))).error).toBe(
    'invalid_scope',
  );
  const app = await newSelfServiceApp(tenant);
  const unattended = { grant_type: 'client_credentials', scope: 'credential-creation' };
  expect((await tenant.oauth('/oauth2/token', app.client, unattended)).body.error).toBe('invalid_scope');
  const token = await app.creationToken();
  const refused = [
    await app.create(app.token),
    await app.create(await app.tokenFor({ scope: 'service' })),
    await app.remove(token, { credentialID: app.credentialID }),
    await tenant.call('/csc/v2/credentials/list', { token, json: {} }),
  ];
  await ok(tenant.admin('PATCH', `/clients/${app.client.clientId}`, { scopes: ['service'] }));
  expect(statusesOf([...refused, await app.create(token)])).toEqual([403, 403, 403, 403, 403]);
});

test('a deletion is for the one credential that was shown, works once, and can revoke', async () => {
  const app = await newSelfServiceApp(tenant);
  const credentialID = await app.created();
  const [{ certificate }] = await app.fromProfile();
  const token = await app.deletionToken(credentialID);
  expect(causeOf(await app.remove(token, { credentialID: app.credentialID }))).toContain('credentialID');
  for (const revocationReason of [undefined, 7]) {
    expect(causeOf(await app.remove(token, { credentialID, revoke: true, revocationReason }))).toContain(
      'revocationReason',
    );
  }
  const answers = await inParallel(4, () => app.remove(token, { credentialID, revoke: true, revocationReason: 1 }));
  expect(answers.filter(({ status }) => status === 204)).toHaveLength(1);
  expect(await app.fromProfile()).toEqual([]);
  expect((await fetchCrl(tenant)).serialNumbers).toContain(certificate.serialNumber);
});

test('an imported certificate cannot be revoked from here, so nothing is deleted', async () => {
  const { credentialID, deletionToken, remove } = await newSelfServiceApp(tenant);
  const token = await deletionToken(credentialID);
  expect(causeOf(await remove(token, { credentialID, revoke: true, revocationReason: 1 }))).toContain('only its CA');
  expect((await remove(token, { credentialID })).status).toBe(204);
});

test("the page says what is asked, can be denied, and never offers another user's credential", async () => {
  const [app, other] = [await newSelfServiceApp(tenant), await newSelfServiceApp(tenant)];
  const browser = new FormBrowser();
  const pageFor = async (credentialID) => {
    const signIn = await browser.open(app.url({ scope: 'credential-deletion', credentialID }));
    return browser.submit(signIn, { username: app.user.userID, password: app.user.password });
  };
  const page = await pageFor(app.credentialID);
  expect(page.text).toContain('Delete this certificate?');
  expect(returned(await browser.submit(page, { decision: 'deny' })).error).toBe('access_denied');
  const foreign = await pageFor(other.credentialID);
  expect(foreign.text).toContain('Use another account');
  expect(returned(await browser.submit(foreign, { decision: 'approve' })).code).toBeUndefined();
});
