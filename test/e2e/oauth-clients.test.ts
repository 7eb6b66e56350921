import { CodeChallengeMethod, generateCodeVerifier, generateState, OAuth2Client } from 'arctic';
import { exportJWK, generateKeyPair } from 'jose';
import { ClientSecretBasic, ClientSecretPost, PrivateKeyJwt } from 'oauth4webapi';
import { beforeAll, expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, OID, verifies } from '../support/documents.ts';
import { authorizeUrl } from '../support/form-browser.ts';
import { call, ok } from '../support/http.ts';
import { newOAuthApp, newPkce, PUBLIC_CLIENT } from '../support/oauth-app.ts';
import { runStandardClient } from '../support/standard-client.ts';
import { REDIRECT_URI } from '../support/tenant.ts';

const tenant = useDeployment();
let app;

beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const csc = (path, token, json) => ok(tenant.call(`/csc/${path}`, { token, json }));

const allVerify = (documents, { signatures }) =>
  documents.every((document, place) => verifies(app.certificate, document, signatures[place]));

test.each([
  ['Basic', ClientSecretBasic],
  ['a form secret', ClientSecretPost],
])('oauth4webapi completes discovery, PAR, PKCE, refresh, introspection and revocation with %s', async (_, method) => {
  const authentication = method(app.client.clientSecret);
  const { sad, documents } = await runStandardClient(tenant.baseUrl, app, { authentication });
  expect(await app.signsWith(sad, documents)).toBe(true);
});

test('oauth4webapi does the same with private_key_jwt', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const { clientId } = await tenant.newClient({
    clientSecret: undefined,
    jwks: { keys: [await exportJWK(publicKey)] },
  });
  const authentication = PrivateKeyJwt(privateKey);
  const { sad, documents } = await runStandardClient(tenant.baseUrl, app, { clientId, authentication });
  const request = { credentialID: app.credentialID, hashes: hashesOf(documents), signAlgo: app.signAlgo };
  expect(allVerify(documents, await csc('v2/signatures/signHash', sad, request))).toBe(true);
});

test("Documenso's two flows, through arctic, end in signatures that verify", async () => {
  const { oauth2 } = await csc('v1/info', undefined, {});
  const arctic = new OAuth2Client(app.client.clientId, app.client.clientSecret, REDIRECT_URI);
  async function flow(scope, query = {}) {
    const [state, verifier] = [generateState(), generateCodeVerifier()];
    const endpoint = `${oauth2}/oauth2/authorize`;
    const url = arctic.createAuthorizationURLWithPKCE(endpoint, state, CodeChallengeMethod.S256, verifier, [scope]);
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
    const answer = await app.approve(url.href);
    expect(answer.state).toBe(state);
    const tokens = await arctic.validateAuthorizationCode(`${oauth2}/oauth2/token`, answer.code, verifier);
    expect(tokens.accessTokenExpiresInSeconds()).toBeGreaterThan(0);
    return tokens;
  }

  const service = (await flow('service')).accessToken();
  const [credentialID] = (await csc('v1/credentials/list', service, {})).credentialIDs;
  const info = await csc('v1/credentials/info', service, { credentialID, certificates: 'chain', certInfo: true });
  const date = expect.stringMatching(/^\d{14}Z$/);
  expect(info).toMatchObject({
    key: { status: 'enabled', len: 256, curve: '1.2.840.10045.3.1.7' },
    cert: { status: 'valid', validFrom: date, validTo: date, certificates: [app.certificate.raw.toString('base64')] },
    authMode: 'oauth2code',
    SCAL: '2',
    multisign: 10,
  });

  // Documenso picks the strongest digest on offer, and names no algorithm until it signs.
  expect(info.key.algo).toContain(OID.sha512WithEcdsa);
  const documents = [newDocument('sha512'), newDocument('sha512')];
  const hash = documents.map(({ urlHash }) => urlHash).join();
  const approval = await flow('credential', { credentialID, numSignatures: 2, hash });
  expect(approval.tokenType()).toBe('SAD');
  const signed = await csc('v1/signatures/signHash', service, {
    credentialID,
    SAD: approval.accessToken(),
    hash: hashesOf(documents),
    signAlgo: OID.sha512WithEcdsa,
    hashAlgo: OID.sha512,
  });
  expect(allVerify(documents, signed)).toBe(true);
});

test.each([
  ['authorization_details', true],
  ['plain parameters', false],
])('the requests of the Kotlin wallet 0.8.0, with %s, end in signatures that verify', async (_, rar) => {
  const { oauth2, ...info } = await csc('v2/info', undefined, { lang: null });
  expect(info).toMatchObject({ specs: '2.2.0.0', supportsRar: true, supportedHashTypes: ['dtbsr', 'sdr', 'sodr'] });
  const { clientId: client_id } = await tenant.newClient(PUBLIC_CLIENT);
  async function flow(query) {
    const pkce = newPkce();
    const shared = { client_id, redirect_uri: REDIRECT_URI };
    const form = { ...shared, ...pkce.query, response_type: 'code', state: 's', prompt: 'login', ...query };
    const { request_uri } = await ok(call(`${oauth2}/oauth2/pushed_authorize`, { form }));
    const { code } = await app.approve(`${oauth2}/oauth2/authorize?${new URLSearchParams({ client_id, request_uri })}`);
    const { authorization_details } = query;
    const grant = { grant_type: 'authorization_code', code, code_verifier: pkce.verifier, authorization_details };
    return ok(call(`${oauth2}/oauth2/token`, { form: { ...shared, ...grant } }));
  }

  const service = await flow({ scope: 'service' });
  const wanted = { certificates: 'chain', certInfo: true, authInfo: true, lang: null, clientData: null };
  const list = { ...wanted, credentialInfo: true, onlyValid: true };
  const [{ credentialID }] = (await csc('v2/credentials/list', service.access_token, list)).credentialInfos;

  const documents = newDocuments(2);
  const documentDigests = documents.map(({ hash }) => ({ hash, label: 'Contract', hashType: 'DTBSR' }));
  const type = 'https://cloudsignatureconsortium.org/2025/credential';
  const detail = { type, credentialID, numSignatures: 2, hashAlgorithmOID: OID.sha256 };
  const approval = await flow(rar ? app.details(documents, { ...detail, documentDigests }) : app.ask(documents));
  const echo = [{ ...detail, documentDigests: documents.map(({ hash }) => ({ hash, label: 'Contract' })) }];
  expect(approval.authorization_details).toEqual(rar ? echo : undefined);

  expect(await csc('v2/credentials/info', approval.access_token, { credentialID, ...wanted })).toMatchObject({
    auth: { mode: 'oauth2code', objects: expect.any(Array) },
    cert: { subjectDN: expect.any(String), issuerDN: expect.any(String) },
  });
  const signed = await csc('v2/signatures/signHash', approval.access_token, {
    credentialID,
    hashes: hashesOf(documents),
    hashAlgorithmOID: OID.sha256,
    signAlgo: app.signAlgo,
    signAlgoParams: null,
    operationMode: 'S',
    clientData: null,
  });
  expect(allVerify(documents, signed)).toBe(true);
});

test("the Swift wallet's requests end in a signature that verifies", async () => {
  const { client, credentialID, signAlgo } = app;
  const document = newDocument('sha256', Buffer.from('abc'));
  const details = (hash) => app.details([{ hash }], { locations: [] });
  const pkce = newPkce();
  const code = await app.code({ scope: 'credential', state: 's', ...pkce.query, ...details(document.urlHash) });
  const extras = { client_id: client.clientId, state: 's', code_verifier: pkce.verifier, ...details(document.hash) };
  const approval = await ok(app.redeem(code, extras));
  expect(approval).toMatchObject({ token_type: 'Bearer', expires_in: expect.any(Number) });
  const documentDigests = [{ hash: document.hash, label: 'Contract 1' }];
  const echo = { type: 'credential', credentialID, documentDigests, hashAlgorithmOID: OID.sha256 };
  expect(approval.authorization_details).toEqual([echo]);

  const list = { credentialInfo: true, certInfo: true, certificates: 'chain', auth_info: true, only_valid: true };
  const [{ cert }] = (await csc('v2/credentials/list', app.token, list)).credentialInfos;
  const needed = ['status', 'certificates', 'subjectDN', 'issuerDN', 'serialNumber', 'validFrom', 'validTo'];
  expect(cert).toMatchObject(Object.fromEntries(needed.map((name) => [name, expect.anything()])));
  const request = { credentialID, hashes: [document.hash], hashAlgorithmOID: OID.sha256, signAlgo, client_data: 'x' };
  expect(allVerify([document], await csc('v2/signatures/signHash', approval.access_token, request))).toBe(true);
});

test('standard base64 that a client left unescaped in the URL is read as the same digest', async () => {
  const document = newDocument('sha256', Buffer.from('abc'));
  const { code } = await app.approve(`${app.url(app.ask([document], { hashes: undefined }))}&hash=${document.hash}`);
  expect(await app.signsWith((await ok(app.redeem(code))).access_token, [document])).toBe(true);
});

test('the OAuth methods that v2 info lists are served under its base', async () => {
  const { methods } = await csc('v2/info', undefined, {});
  const listed = ['oauth2/authorize', 'oauth2/pushed_authorize', 'oauth2/token', 'oauth2/revoke'];
  expect(methods.filter((method) => method.startsWith('oauth2/'))).toEqual(listed);

  const post = (method, form) => ok(tenant.oauth(`/csc/v2/oauth2/${method}`, app.client, form));
  const { request_uri } = await post('pushed_authorize', { response_type: 'code' });
  const { code } = await app.approve(
    authorizeUrl(tenant, app.client.clientId, { request_uri }, '/csc/v2/oauth2/authorize'),
  );
  const { access_token: token } = await post('token', { grant_type: 'authorization_code', code });
  expect(await app.isActive(token)).toBe(true);
  await post('revoke', { token });
  expect(await app.isActive(token)).toBe(false);
});
