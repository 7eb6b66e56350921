import type { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, type TestDocument } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { type Signer, unique } from '../../support/tenant.ts';
import { allVerify, certificateFrom } from './answers.ts';

const tenant = useDeployment();
const PIN = '246810';
const domain = unique('acme');
const seat = `signer@${domain}`;

let client: Signer['client'];
let token: string;
let credentialId: string;
let certificate: X509Certificate;

function requestToken(more = {}, path = '/oauth/token') {
  const { clientId: client_id, clientSecret: client_secret } = client;
  const form = { client_id, client_secret, grant_type: 'client_credentials', scope: `seat:${seat}`, ...more };
  return tenant.call(path, { form });
}

const csc = (method: string, json: object) => tenant.call(`/csc/v1/${method}`, { token, json });
const authorize = (documents: TestDocument[], more = {}) =>
  csc('credentials/authorize', {
    credentialId,
    numSignature: documents.length,
    hash: hashesOf(documents),
    PIN,
    ...more,
  });
const sign = (SAD: string, documents: TestDocument[], more: object) =>
  csc('signatures/signHash', { credentialId, SAD, hash: hashesOf(documents), ...more });
const certificateOf = async (id: string) =>
  certificateFrom((await ok(csc('credentials/info', { credentialId: id }))).cert.certificates[0]);

beforeAll(async () => {
  client = await tenant.newClient({ authorizedGrantTypes: 'client_credentials', users: [`*@${domain}`] });
  await tenant.newUser({ userID: seat });
  credentialId = (await tenant.newCredential(seat, { keySpec: 'RSA_2048', pin: PIN, multisign: 3 })).credentialID;
  token = (await ok(requestToken())).access_token;
  certificate = await certificateOf(credentialId);
});

describe('the seat', () => {
  test('decides whose credentials are listed, also beside tenant:', async () => {
    const { userID } = await tenant.newUser({ userID: `colleague@${domain}` });
    const { credentialID } = await tenant.newCredential(userID);
    for (const scope of [`seat:${userID}`, `seat:${userID} tenant:${domain}`, `tenant:${domain} seat:${userID}`]) {
      const { access_token } = await ok(requestToken({ scope }, '/oauth2/token'));
      const list = tenant.call('/csc/v1/credentials/list', { token: access_token, json: {} });
      expect(await ok(list)).toEqual({ credentialIDs: [credentialID] });
    }
    expect((await csc('credentials/info', { credentialId: credentialID })).status).toBe(400);
  });

  test("must be on the client's users list", async () => {
    const { userID } = await tenant.newUser();
    expect((await requestToken({ scope: `seat:${userID}` })).body.error).toBe('invalid_scope');
  });
});

test('credential info has one certificate by default, and details and factors on request', async () => {
  const info = (more = {}) => ok(csc('credentials/info', { credentialId, ...more }));
  const plain = await info();
  expect(Object.keys(plain.cert)).toEqual(['status', 'certificates']);
  expect([plain.PIN, plain.OTP]).toEqual([undefined, undefined]);
  const full = await info({ certificates: 'none', certInfo: true, authInfo: 'true' });
  expect(full).toMatchObject({ multisign: 3, PIN: { presence: 'true' }, OTP: { presence: 'false' } });
  expect(full.cert.subjectDN).toBe('CN=Test Signer,O=Example');
  expect(full.cert).not.toHaveProperty('certificates');
});

describe('signing', () => {
  test.each([
    ['sha256', { signAlgo: 'SHA256WITHRSA' }],
    ['sha384', { signAlgo: 'SHA384WITHRSA' }],
    ['sha256', { signAlgo: 'RSA', hashAlgo: 'SHA256' }],
    ['sha512', { signAlgo: 'RSA', hashAlgo: 'SHA-512' }],
    ['sha256', { signAlgo: 'SHA256WITHRSA', hashAlgo: 'SHA256' }],
  ])('%s hashes are signed in request order with %o', async (algorithm, names) => {
    const documents = [newDocument(algorithm), newDocument(algorithm), newDocument(algorithm)];
    const { SAD } = await ok(authorize(documents));
    documents.reverse();
    expect(allVerify(certificate, documents, (await ok(sign(SAD, documents, names))).signatures)).toBe(true);
  });

  test('a credential with a PIN and an OTP needs both', async () => {
    const { credentialID, otp } = await tenant.newCredential(seat, { pin: PIN, totp: true });
    const documents = newDocuments(1);
    const ask = (more: object) => authorize(documents, { credentialId: credentialID, ...more });
    expect((await ask({})).body.error_description).toMatch(/^Missing .* OTP$/);
    expect((await ask({ PIN: undefined, OTP: otp() })).body.error_description).toMatch(/^Missing .* PIN$/);
    expect((await ask({ PIN: '000000', OTP: otp() })).body.error).toBe('invalid_pin');
    expect((await ask({ OTP: 'wrong' })).body.error).toBe('invalid_otp');
    const { SAD } = await ok(ask({ OTP: otp() }));
    const { signatures } = await ok(sign(SAD, documents, { credentialId: credentialID, signAlgo: 'SHA256WITHECDSA' }));
    expect(allVerify(await certificateOf(credentialID), documents, signatures)).toBe(true);
  });

  test.each([
    ['more than multisign', 4, 4, /too high/],
    ['more than the hashes', 2, 1, /number of hashes is 1/],
    ['fewer than the hashes', 1, 2, /number of hashes is 2/],
  ])('numSignature may not be %s', async (_, numSignature, hashes, cause) => {
    const answer = authorize(newDocuments(hashes), { numSignature });
    expect(await refusal(answer)).toEqual([400, 'invalid_request', expect.stringMatching(cause)]);
  });

  test('another hash, RSA alone and names that contradict are refused, and spend nothing', async () => {
    const documents = newDocuments(1);
    const { SAD } = await ok(authorize(documents));
    const signAlgo = 'SHA256WITHRSA';
    const causeOf = async (more: object) => (await sign(SAD, documents, more)).body.error_description;
    expect(await causeOf({ signAlgo, hash: [newDocument().hash] })).toBe('Hash is not authorized by the SAD.');
    expect(await causeOf({ signAlgo: 'RSA' })).toMatch(/^Missing .* hashAlgo$/);
    expect(await causeOf({ signAlgo, hashAlgo: 'SHA512' })).toBe('Invalid parameter hashAlgo');
    expect(allVerify(certificate, documents, (await ok(sign(SAD, documents, { signAlgo }))).signatures)).toBe(true);
  });
});

describe.each(['/oauth/check_token', '/oauth2/check_token'])('%s', (path) => {
  test('describes a token to its client, by GET and by POST', async () => {
    const basic: [string, string] = [client.clientId, client.clientSecret];
    for (const answer of [tenant.call(`${path}?token=${token}`, { basic }), tenant.oauth(path, client, { token })]) {
      expect(await ok(answer)).toEqual({
        active: true,
        exp: expect.any(Number),
        client_id: client.clientId,
        user_name: seat,
        scope: ['service', `seat:${seat}`],
      });
    }
  });

  test('answers nobody else', async () => {
    expect((await tenant.call(`${path}?token=${token}`)).status).toBe(401);
    expect((await tenant.oauth(path, await tenant.newClient(), { token })).body.error).toBe('invalid_token');
  });
});

describe('general errors', () => {
  test.each(['credentials/info', 'credentials/authorize', 'signatures/signHash'])(
    'Payload is required, by %s',
    async (method) => {
      const answer = tenant.call(`/csc/v1/${method}`, { method: 'POST', token });
      expect(await refusal(answer)).toEqual([400, 'invalid_request', 'Payload is required']);
    },
  );

  test('Payload is required, to register a client', async () => {
    expect(await refusal(tenant.admin('POST', '/clients'))).toEqual([400, 'invalid_request', 'Payload is required']);
  });
});

describe('OAuth2Client errors', () => {
  const register = (members: object) =>
    tenant.admin('POST', '/clients', {
      clientId: unique('app'),
      clientSecret: unique('secret'),
      authorizedGrantTypes: 'client_credentials',
      accessTokenValidity: 3600,
      ...members,
    });

  test.each([
    ['ClientId is null or empty', 'clientId', [undefined, null, '']],
    ['ClientSecret is null or empty', 'clientSecret', [undefined, null, '']],
    ['AuthorizedGrantTypes is null or empty', 'authorizedGrantTypes', [undefined, null, '']],
    ['Unsupported grant type', 'authorizedGrantTypes', ['password', 'client_credentials,implicit']],
    ['AccessTokenValidity is null', 'accessTokenValidity', [undefined, null]],
    ['The Access Token Validity must be greater than 0', 'accessTokenValidity', [0, -1]],
  ])('%s', async (description, member, values) => {
    for (const value of values) {
      expect(await refusal(register({ [member]: value }))).toEqual([400, 'invalid_request', description]);
    }
  });

  test('The client already exists', async () => {
    const answer = register({ clientId: client.clientId });
    expect(await refusal(answer)).toEqual([400, 'invalid_request', 'The client already exists']);
  });

  test('The client was not found', async () => {
    for (const [method, json] of [['GET'], ['PATCH', { accessTokenValidity: 60 }], ['DELETE']] as const) {
      const answer = tenant.admin(method, `/clients/${unique('app')}`, json);
      expect(await refusal(answer)).toEqual([404, 'not_found', 'The client was not found']);
    }
  });
});

// "Token has expired" needs the clock: see test/service/csc/vendors.test.ts.
describe('authorization errors', () => {
  test('Bad client credentials', async () => {
    for (const wrong of [{ client_id: 'unknown' }, { client_secret: 'wrong' }]) {
      expect(await refusal(requestToken(wrong))).toEqual([401, 'invalid_client', 'Bad client credentials']);
    }
  });

  test('Unsupported grant type: $grant_type_value', async () => {
    const answer = requestToken({ grant_type: 'password' });
    expect(await refusal(answer)).toEqual([400, 'unsupported_grant_type', 'Unsupported grant type: password']);
  });

  test('Token was not recognized', async () => {
    const { access_token: revoked } = await ok(requestToken());
    await ok(tenant.oauth('/oauth2/revoke', client, { token: revoked }));
    for (const unknown of ['no-such-token', revoked]) {
      const answer = tenant.oauth('/oauth/check_token', client, { token: unknown });
      expect(await refusal(answer)).toEqual([400, 'invalid_token', 'Token was not recognized']);
    }
  });
});
