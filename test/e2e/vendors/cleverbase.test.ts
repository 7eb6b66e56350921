import { createHash, randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { newDocument, OID, type TestDocument, verifies } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { REDIRECT_URI, type Signer } from '../../support/tenant.ts';
import { certificateFrom } from './answers.ts';

const tenant = useDeployment();
let signer: Signer;
let token: string;

const urlFor = (query: object) => authorizeUrl(tenant, signer.client.clientId, { state: 'xyz', ...query });
const csc = (method: string, json: object) => tenant.call(`/csc/v1/${method}`, { token, json });
const credentialScope = ({ urlHash }: TestDocument) => ({
  scope: 'credential',
  credentialID: signer.credentialID,
  numSignatures: 1,
  hash: urlHash,
});

/** Basic without its padding, as in the vendor's sample, with `client_id` and `redirect_uri` in the body too. */
function redeem(code: string | undefined, more = {}) {
  const { clientId, clientSecret } = signer.client;
  const basic = Buffer.from(`${clientId}:${clientSecret}`).toString('base64').replaceAll('=', '');
  const form = { grant_type: 'authorization_code', code, client_id: clientId, redirect_uri: REDIRECT_URI, ...more };
  return tenant.call('/oauth2/token', { headers: { authorization: `Basic ${basic}` }, form });
}

const approve = async (query: object) =>
  returned(await new FormBrowser().approve(urlFor(query), signer.user, { pin: signer.pin }));
const tokensFor = async (query: object) => ok(redeem((await approve(query)).code));

const signHash = (SAD: string, { hash }: TestDocument, more = {}) =>
  csc('signatures/signHash', {
    credentialIDs: signer.credentialID,
    SAD,
    hash: [hash],
    hashAlgo: OID.sha256,
    signAlgo: OID.rsaEncryption,
    ...more,
  });

beforeAll(async () => {
  const credential = { authMode: 'oauth2code', keySpec: 'RSA_2048', multisign: 1, pin: '246810' };
  signer = await tenant.newSigner(credential);
  signer.client = await tenant.newClient({ authorizedGrantTypes: ['authorization_code'] });
  token = (await tokensFor({ scope: 'service' })).access_token;
});

test('the service flow gives a Bearer token', async () => {
  const tokens = await tokensFor({ scope: 'service' });
  expect(tokens).toEqual({
    access_token: expect.any(String),
    token_type: 'Bearer',
    expires_in: 3600,
    scope: 'service',
  });
});

test('the credential flow gives a SAD that signs once, for the certificate that the API shows', async () => {
  const { credentialIDs } = await ok(csc('credentials/list', { clientData: 'order 7' }));
  const { key, cert, authMode } = await ok(csc('credentials/info', { credentialID: credentialIDs[0] }));
  expect(key).toEqual({ status: 'enabled', algo: expect.arrayContaining([OID.rsaEncryption]), len: 2048 });
  expect(authMode).toBe('oauth2code');

  // Its digest has both of the characters in which base64url differs.
  const document = newDocument('sha256', Buffer.from('abc'));
  const { access_token: SAD, token_type, expires_in } = await tokensFor(credentialScope(document));
  expect([token_type, expires_in]).toEqual(['SAD', 300]);
  expect((await signHash(SAD, newDocument())).status).toBe(400);
  const { signatures } = await ok(signHash(SAD, document, { clientData: 'order 7' }));
  expect(signatures).toHaveLength(1);
  expect(verifies(certificateFrom(cert.certificates[0]), document, signatures[0])).toBe(true);
  expect(await refusal(signHash(SAD, document))).toEqual([400, 'invalid_request', 'Invalid parameter SAD']);
});

test('maxResults as a string pages through the list', async () => {
  const added = [await tenant.newCredential(signer.user.userID), await tenant.newCredential(signer.user.userID)];
  const first = await ok(csc('credentials/list', { maxResults: '2' }));
  const second = await ok(csc('credentials/list', { maxResults: '2', pageToken: first.nextPageToken }));
  expect(first.credentialIDs).toEqual([signer.credentialID, added[0]?.credentialID]);
  expect(second).toEqual({ credentialIDs: [added[1]?.credentialID] });
});

test('a state of 255 bytes comes back unchanged, with a code and with an error', async () => {
  const awkward = ' a+b&c=d%2B#?/"<é€😀>\\';
  const state = awkward + 'x'.repeat(255 - Buffer.byteLength(awkward));
  expect(await approve({ ...credentialScope(newDocument()), state })).toMatchObject({
    code: expect.any(String),
    state,
  });
  expect(returned(await new FormBrowser().open(urlFor({ scope: 'other', state }))).state).toBe(state);
});

test('lang chooses the language of the page', async () => {
  expect((await new FormBrowser().open(urlFor({ scope: 'service', lang: 'nl-NL' }))).text).toMatch(/<html lang="nl/);
});

describe('account_token', () => {
  const accountToken = (secret = signer.client.clientSecret) =>
    new SignJWT({ sub: 'customer-7', azp: signer.client.clientId, jti: randomUUID() })
      .setProtectedHeader({ typ: 'JWT', alg: 'HS256' })
      .setIssuedAt()
      .sign(createHash('sha256').update(secret).digest());

  test('names the account in the record of the signature, and works once', async () => {
    const document = newDocument();
    const query = { ...credentialScope(document), account_token: await accountToken() };
    await ok(signHash((await tokensFor(query)).access_token, document));
    const record = { event: 'signed', hashes: [document.hash], account: 'customer-7' };
    expect(await tenant.audit({ credentialID: signer.credentialID })).toContainEqual(expect.objectContaining(record));
    expect(returned(await new FormBrowser().open(urlFor(query))).error_description).toMatch(/used before/);
  });

  test('is refused when another secret keyed it', async () => {
    const url = urlFor({ scope: 'service', account_token: await accountToken('another secret') });
    expect(returned(await new FormBrowser().open(url)).error_description).toMatch(/account_token/);
  });
});

// The vendor's page has no error table, so these are its required parameters and its "must be" rules.
describe('errors', () => {
  const document = newDocument();

  test.each([
    ['response_type is not code', { response_type: 'token' }, 'unsupported_response_type'],
    ['both scopes are asked for', { scope: 'service credential' }, 'invalid_scope'],
    ['credentialID is missing', { credentialID: undefined }, 'invalid_request'],
    ['numSignatures is missing', { numSignatures: undefined }, 'invalid_request'],
    [
      'numSignatures is not 1',
      { numSignatures: 2, hash: `${document.urlHash},${document.urlHash}` },
      'invalid_request',
    ],
    ['hash is missing', { hash: undefined }, 'invalid_request'],
  ])('the redirect has an error and the state when %s', async (_, query, error) => {
    const answer = await approve({ ...credentialScope(document), ...query });
    expect(answer).toMatchObject({ error, error_description: expect.any(String), state: 'xyz' });
    expect(answer).not.toHaveProperty('code');
  });

  test('the redirect says access_denied when the user declines', async () => {
    const answer = await new FormBrowser().approve(urlFor(credentialScope(document)), signer.user, {
      decision: 'deny',
    });
    expect(returned(answer)).toMatchObject({ error: 'access_denied', state: 'xyz' });
  });

  test.each([{ client_id: 'unknown' }, { redirect_uri: 'https://other.example.com/' }])(
    'nothing is redirected for %o',
    async (query) => {
      const { status, headers } = await new FormBrowser().open(urlFor({ scope: 'service', ...query }));
      expect([Math.floor(status / 100), headers.get('location')]).toEqual([4, null]);
    },
  );

  test('the token endpoint checks each of its parameters, and the code outlives those refusals', async () => {
    const { code } = await approve({ scope: 'service' });
    const errorFor = async (more: object) => (await redeem(code, more)).body.error;
    expect(await errorFor({ grant_type: 'client_credentials' })).toBe('unauthorized_client');
    expect(await errorFor({ code: undefined })).toBe('invalid_request');
    expect(await errorFor({ client_id: 'another' })).toBe('invalid_client');
    expect(await errorFor({ redirect_uri: undefined })).toBe('invalid_grant');
    expect((await redeem(code)).status).toBe(200);
  });

  test.each(['credentials/list', 'credentials/info', 'signatures/signHash'])('%s needs a token', async (method) => {
    expect((await tenant.call(`/csc/v1/${method}`, { json: {} })).status).toBe(401);
  });

  test.each([
    ['credentialIDs', 'credentialID'],
    ['SAD', 'SAD'],
    ['hash', 'hash'],
    ['hashAlgo', 'hashAlgo'],
    ['signAlgo', 'signAlgo'],
  ])('signHash needs %s', async (member, name) => {
    const cause = expect.stringMatching(new RegExp(`^Missing .* ${name}$`));
    expect(await refusal(signHash('a SAD', document, { [member]: undefined }))).toEqual([
      400,
      'invalid_request',
      cause,
    ]);
  });
});
