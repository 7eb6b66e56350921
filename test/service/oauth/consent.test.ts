import { expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocuments, verifies } from '../../support/documents.ts';
import { returned } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { newOAuthApp, PIN } from '../../support/oauth-app.ts';

const tenant = useSandbox();
const documents = newDocuments(1);
const hashes = hashesOf(documents);
const CONSENT = 'Allow signing in your name?';

const authorize = (token, { credentialID }) =>
  tenant.call('/csc/v2/credentials/authorize', { token, json: { credentialID, numSignatures: 1, hashes, PIN } });

/** The owner of a seal without a PIN, and an application that does not list them. */
async function newSealOwner(credentialFields = {}) {
  const app = await newOAuthApp(tenant, { authMode: 'explicit', pin: undefined, ...credentialFields });
  const list = (users) => ok(tenant.admin('PATCH', `/clients/${app.client.clientId}`, { users }));
  await list([]);
  return {
    ...app,
    list,
    signIn: () => app.browser.signIn(app.url(), app.user),
    tokensFrom: (answer) => ok(app.redeem(returned(answer).code)),
  };
}

test('the owner of a credential without PIN or code is asked first, and the answer is recorded', async () => {
  const { signIn, browser, tokensFrom, refresh, ...seal } = await newSealOwner();
  const { credentialID, signAlgo, certificate } = seal;
  const denied = await browser.submit(await signIn(), { decision: 'deny' });
  expect(returned(denied)).toMatchObject({ error: 'access_denied' });

  const page = await signIn();
  expect(page.text).toMatch(/Allow signing in your name.*Test Signer.*sign any document/s);
  expect((await browser.submit(page, {})).status).toBe(400);
  const { refresh_token } = await tokensFrom(await browser.submit(page, { decision: 'approve' }));
  const { access_token: token } = await ok(refresh(refresh_token));
  const { SAD } = await ok(authorize(token, seal));
  const signed = await ok(
    tenant.call('/csc/v2/signatures/signHash', { token, json: { credentialID, SAD, hashes, signAlgo } }),
  );
  expect(verifies(certificate, documents[0], signed.signatures[0])).toBe(true);
  const records = (await tenant.audit()).filter(({ userID }) => userID === seal.user.userID);
  expect(records).toContainEqual(expect.objectContaining({ event: 'consented', target: credentialID }));
  expect(records).toContainEqual(expect.objectContaining({ event: 'denied' }));
});

test('consent covers only what the page showed', async () => {
  const { signIn, browser, tokensFrom, user, ...seal } = await newSealOwner();
  const stale = await signIn();
  const second = await tenant.newCredential(user.userID, {}, 'CN=Second');
  const page = await browser.submit(stale, { decision: 'approve' });
  expect(page.text).toMatch(/changed while this page was open.*Second/s);
  const { access_token } = await tokensFrom(await browser.submit(page, { decision: 'approve' }));

  const later = await tenant.newCredential(user.userID);
  await ok(tenant.admin('POST', `/credentials/${second.credentialID}/self-signed`, { subject: 'CN=Director' }));
  const answers = await Promise.all([seal, second, later].map((each) => authorize(access_token, each)));
  expect(answers.map(({ status }) => status < 300)).toEqual([true, false, false]);
  expect(answers[2].body.error_description).toContain("needs its owner's consent");
});

test('with a PIN nobody is asked, and the token stops at the credential once that PIN is removed', async () => {
  const seal = await newSealOwner({ pin: PIN });
  const { access_token } = await seal.tokensFrom(await seal.signIn());
  expect((await authorize(access_token, seal)).status).toBe(200);
  await ok(tenant.admin('PATCH', `/credentials/${seal.credentialID}`, { pin: null }));
  expect((await authorize(access_token, seal)).body.error_description).toContain('consent');
});

test('no consent is needed while the client lists the user, nor after auth/login', async () => {
  const { user, list, signIn, tokensFrom, ...seal } = await newSealOwner();
  await list([user.userID]);
  const { access_token } = await tokensFrom(await signIn());
  const { SAD } = await ok(authorize(access_token, seal));
  await list([]);
  const json = { credentialID: seal.credentialID, hashes, signAlgo: seal.signAlgo };
  expect((await tenant.call('/csc/v2/signatures/signHash', { token: SAD, json })).status).toBe(401);
  expect((await authorize(access_token, seal)).body.error_description).toContain('consent');
  expect((await signIn()).text).toContain(CONSENT);

  const login = await ok(tenant.call('/csc/v2/auth/login', { basic: [user.userID, user.password], json: {} }));
  expect((await authorize(login.access_token, seal)).status).toBe(200);
});
