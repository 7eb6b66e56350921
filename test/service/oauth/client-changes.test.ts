import { expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocuments, verifies } from '../../support/documents.ts';
import { codeFlow, returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { accountToken, newOAuthApp, PIN } from '../../support/oauth-app.ts';

const tenant = useSandbox();
const documents = newDocuments(1);
const change = ({ client }, members) => ok(tenant.admin('PATCH', `/clients/${client.clientId}`, members));

test("a browser's SAD works beside the own token of a client whose users list is empty, and opens nothing else", async () => {
  const app = await newOAuthApp(tenant);
  const seal = await tenant.newCredential(app.user.userID);
  await change(app, { users: [] });
  const token = await tenant.token(app.client, 'service');
  const { access_token } = await app.tokens(app.ask(documents));
  const { credentialID, signAlgo } = app;
  const csc = (method, json) =>
    tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, hashes: hashesOf(documents), signAlgo, ...json } });

  const { SAD } = await ok(csc('credentials/extendTransaction', { SAD: access_token }));
  expect((await csc('signatures/signHash', { SAD, credentialID: seal.credentialID })).status).toBe(400);
  expect((await csc('credentials/authorize', { credentialID: seal.credentialID, numSignatures: 1 })).status).toBe(400);
  const { signatures } = await ok(csc('signatures/signHash', { SAD }));
  expect(verifies(app.certificate, documents[0], signatures[0])).toBe(true);
});

test('a SAD does not sign beside a token without the scope service', async () => {
  const signer = await tenant.newSigner({}, { scopes: ['service', 'admin'] });
  const SAD = await signer.sadFor(documents);
  const json = { credentialID: signer.credentialID, SAD, hashes: hashesOf(documents), signAlgo: signer.signAlgo };
  const token = await tenant.token(signer.client, 'admin');
  expect((await tenant.call('/csc/v2/signatures/signHash', { token, json })).status).toBe(403);
  expect((await signer.sign(SAD, documents)).status).toBe(200);
});

test.each([
  ['redirect URI', { redirectUris: ['https://other.example.com/callback'] }],
  ['scope', { scopes: ['service'] }],
  ['grant type', { authorizedGrantTypes: ['client_credentials'] }],
])('an open approval page yields no code once the client has lost its %s', async (_, members) => {
  const app = await newOAuthApp(tenant);
  const page = await app.browser.signIn(app.url(app.ask(documents)), app.user);
  await change(app, members);
  const answer = await app.browser.submit(page, { decision: 'approve', pin: PIN });
  expect([answer.status, answer.headers.get('location')]).toEqual([400, null]);
});

test('a code yields no SAD once the client has lost the scope credential', async () => {
  const app = await newOAuthApp(tenant);
  const code = await app.code(app.ask(documents));
  await change(app, { scopes: ['service'] });
  expect(await refusal(app.redeem(code))).toEqual([400, 'invalid_scope', expect.any(String)]);
});

test('a profile token lists no identities once the client has lost the scope service', async () => {
  const app = await newOAuthApp(tenant);
  const paths = { authorizePath: '/trustedx-authserver/oauth', tokenPath: '/trustedx-authserver/oauth/token' };
  const { access_token } = await codeFlow(tenant, app, { scope: 'urn:safelayer:eidas:sign:identity:profile' }, paths);
  const me = () => ok(tenant.call('/trustedx-resources/openid/v1/users/me', { token: access_token }));
  expect((await me()).sign_identities).toHaveLength(1);
  await change(app, { scopes: [] });
  expect((await me()).sign_identities).toBeUndefined();
});

test('an account token whose jti is not text still works once', async () => {
  const app = await newOAuthApp(tenant);
  const account_token = await accountToken(app.client, { jti: { toString: 1 } });
  expect((await app.push({ account_token })).status).toBe(201);
  expect((await app.push({ account_token })).status).toBe(400);
});

test('a signatureQualifier without hashes picks the credential that needs none', async () => {
  const signatureQualifier = 'eu_eidas_aes';
  const app = await newOAuthApp(tenant, { signatureQualifier });
  const fitting = await tenant.newCredential(app.user.userID, {
    authMode: 'oauth2code',
    SCAL: '1',
    signatureQualifier,
  });
  const url = app.url({ scope: 'credential', signatureQualifier, numSignatures: 1 });
  const { code } = returned(await app.browser.approve(url, app.user));
  expect((await ok(app.redeem(code))).credentialID).toBe(fitting.credentialID);
});
