import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { expect } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { sha256 } from '../../lib/basics/encoding.ts';
import { newDocument } from '../support/documents.ts';
import { authorizeUrl, codeFlow, FormBrowser, returned } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newPasskeySigner, passkeysPath } from '../support/passkeys.ts';
import { REDIRECT_URI, type Tenant } from '../support/tenant.ts';
import { asDigest, boundToDocuments, nativeToken, PROFILE_SCOPE, RAW, signRaw } from '../support/trident.ts';

// Between them, these reach every endpoint and every kind of AWS call. They send one request at a time.

const PIN = '246810';

export async function discover(tenant: Tenant) {
  for (const path of [
    '/',
    '/csc/v2/info',
    '/.well-known/oauth-authorization-server',
    '/oauth2/jwks',
    '/openapi.json',
    '/logo',
  ]) {
    await ok(tenant.call(path));
  }
  expect((await tenant.call('/nowhere')).status).toBe(404);
}

export async function signWithPin(tenant: Tenant) {
  const signer = await tenant.newSigner({ pin: PIN });
  const { credentialID, user } = signer;
  const documents = [newDocument()];
  await ok(signer.csc('credentials/list', {}));
  await ok(signer.csc('credentials/info', { credentialID }));
  for (const guess of [...Array(5).fill('wrong'), PIN]) {
    expect((await signer.authorize(documents, { PIN: guess })).status).toBe(400);
  }
  await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { locked: false }));
  const extension = { credentialID, SAD: await signer.sadFor(documents), hashes: [documents[0].hash] };
  const { SAD } = await ok(signer.csc('credentials/extendTransaction', extension));
  await ok(signer.sign(SAD, documents));
  expect((await signer.sign(SAD, documents)).status).toBe(400);

  const login = (password: string) =>
    tenant.call('/csc/v1/auth/login', { basic: [user.userID, password], json: { rememberMe: true } });
  expect((await login('wrong')).status).toBe(400);
  const { access_token, refresh_token } = await ok(login(user.password));
  for (const token of [access_token, SAD]) expect((await tenant.call('/admin/users', { token })).status).toBe(403);
  await ok(tenant.call('/csc/v1/auth/revoke', { token: access_token, json: { token: refresh_token } }));
}

export async function signInBrowser(tenant: Tenant) {
  const signer = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'RSA_2048', pin: PIN });
  const { client, credentialID: sign_identity_id } = signer;
  const document = newDocument();
  const approve = () => nativeToken(tenant, signer, boundToDocuments(signer, [document]));
  await ok(signRaw(tenant, await approve(), { sign_identity_id, ...asDigest(document) }));
  const batch = { sign_identity_id, requests: [asDigest(document)] };
  await ok(tenant.call(`${RAW}/batch`, { token: await approve(), json: batch }));
  const profile = { token: await nativeToken(tenant, signer, { scope: PROFILE_SCOPE }) };
  await ok(tenant.call('/trustedx-resources/openid/v1/users/me', profile));
  await ok(tenant.call(`/trustedx-resources/esigp/v1/sign_identities/${sign_identity_id}`, profile));

  const { access_token: token, refresh_token } = await codeFlow(tenant, signer, { scope: 'service' });
  await ok(tenant.oauth('/oauth2/introspect', client, { token }));
  await ok(tenant.oauth('/oauth2/check_token', client, { token }));
  await ok(tenant.call(`/oauth2/check_token?token=${token}`, { basic: [client.clientId, client.clientSecret] }));
  await ok(tenant.oauth('/oauth2/token', client, { grant_type: 'refresh_token', refresh_token }));
  await ok(tenant.oauth('/oauth2/revoke', client, { token }));

  const ask = { response_type: 'code', client_id: client.clientId, redirect_uri: REDIRECT_URI, scope: 'service' };
  await ok(tenant.call('/oauth2/authorize', { form: ask }));
  const account_token = await new SignJWT({ sub: 'account', azp: client.clientId, jti: randomUUID() })
    .setProtectedHeader({ alg: 'HS256' })
    .setIssuedAt()
    .sign(sha256(client.clientSecret));
  const push = () => tenant.oauth('/oauth2/pushed_authorize', client, { ...ask, account_token });
  await ok(push());
  expect((await push()).status).toBe(400);
}

export async function signWithPasskey(tenant: Tenant) {
  const signer = await newPasskeySigner(tenant);
  const documents = [newDocument()];
  await ok(signer.sign(await signer.approve(signer.askFor(documents)), documents));

  const browser = new FormBrowser();
  const page = await browser.open(authorizeUrl(tenant, signer.client.clientId, { scope: 'service' }));
  const passkey_response = signer.assertionFor(page);
  expect(returned(await browser.submit(page, { passkey: 1, passkey_response }))).toHaveProperty('code');
  await tenant.call('/oauth2/providers/none/callback?state=none');
  await tenant.call('/oauth2/answer?ticket=none');

  await ok(tenant.admin('DELETE', `/users/${signer.user.userID}/invitation`));
  await ok(tenant.admin('GET', passkeysPath(signer.user.userID)));
  await ok(tenant.admin('DELETE', `${passkeysPath(signer.user.userID)}/${signer.device.id}`));
}

export async function administer(tenant: Tenant, keyArn: string) {
  const { client, user, credentialID, publicKey } = await tenant.newSigner();
  const subject = 'CN=Test Signer';
  await ok(tenant.admin('POST', `/credentials/${credentialID}/csr`, { subject }));
  const body = await (await createThrowawayCa()).issue({ publicKeyPem: publicKey, subject });
  await ok(
    tenant.call(`/admin/credentials/${credentialID}/certificate`, { method: 'PUT', token: tenant.adminToken, body }),
  );
  await ok(tenant.admin('GET', `/credentials?userID=${user.userID}`));
  await tenant.audit({ credentialID });
  await tenant.audit();

  const adopted = await tenant.newSigner({ keyArn });
  const documents = [newDocument()];
  await ok(adopted.sign(await adopted.sadFor(documents), documents));
  await ok(tenant.admin('DELETE', `/credentials/${adopted.credentialID}`));

  const provider = {
    id: 'example',
    name: 'Example',
    issuer: new URL('/nowhere', tenant.baseUrl).href,
    clientId: 'a',
    clientSecret: randomUUID(),
  };
  await ok(tenant.admin('POST', '/identity-providers', provider));
  await ok(new FormBrowser().open(authorizeUrl(tenant, client.clientId, { scope: 'service' })));

  const members = { credentials: credentialID, clients: client.clientId, users: user.userID };
  for (const [collection, id] of Object.entries({ ...members, 'identity-providers': provider.id })) {
    await ok(tenant.admin('GET', `/${collection}`));
    await ok(tenant.admin('GET', `/${collection}/${id}`));
    await ok(tenant.admin('PATCH', `/${collection}/${id}`, { status: 'disabled' }));
    await ok(tenant.admin('DELETE', `/${collection}/${id}`));
  }
}

/** The reply to CreateKey is lost, and once the search for the key fails too, which leaves work for maintenance. */
export async function failToEnrol(tenant: Tenant, loseReplies: (...operations: string[]) => void) {
  const { userID } = await tenant.newUser();
  for (const lost of [['CreateKey', 'ListKeys'], ['CreateKey'], []]) {
    loseReplies(...lost);
    const request = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit' };
    expect((await tenant.admin('POST', '/credentials', request)).status).toBe(lost.length > 0 ? 503 : 201);
  }
}
