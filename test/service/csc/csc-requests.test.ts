import { beforeAll, describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, OID, verifies } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { watchCalls } from '../../support/in-process.ts';
import { pssParams } from '../../support/pss.ts';

const tenant = useSandbox();

const PIN = '482913';
const H = newDocument('sha256', Buffer.from('abc'));
const sha1 = newDocument('sha1');
const missing = (type, name) => `Missing (or invalid type) ${type} parameter ${name}`;
const bad = (description) => [400, 'invalid_request', description];

let signer;
beforeAll(async () => {
  signer = await tenant.newSigner({ keySpec: 'RSA_2048', pin: PIN });
});

describe.each([
  { base: '/csc/v1', hashAlgo: 'hashAlgo' },
  { base: '/csc/v2', hashAlgo: 'hashAlgorithmOID' },
])('$base', ({ base, hashAlgo }) => {
  const isV1 = base === '/csc/v1';
  const credentialRows = [
    [{ credentialID: undefined }, missing('string', 'credentialID')],
    [{ credentialID: 7 }, missing('string', 'credentialID')],
    [{ credentialID: 'unknown' }, 'Invalid parameter credentialID'],
    [{ credentialID: '' }, 'Invalid parameter credentialID'],
    [{ clientData: 7 }, 'Invalid parameter clientData'],
  ];
  const hashRows = [
    [{ hashes: H.hash }, missing('array', 'hash')],
    [{ hashes: [] }, 'Empty hash array'],
    [{ hashes: ['not*base64'] }, 'Invalid Base64 hash string parameter'],
    [{ hashes: [7] }, missing('array', 'hash')],
    [{ hashes: ['AAAA'] }, 'Invalid digest value length'],
    [{ hashes: Array(1001).fill(H.hash) }, expect.stringContaining('at most 1000')],
    [{ [hashAlgo]: '1.2.3' }, `Invalid parameter ${hashAlgo}`],
    [{ [hashAlgo]: 7 }, missing('string', hashAlgo)],
    [{ [hashAlgo]: 'SHA-1' }, expect.stringMatching(`^Invalid parameter ${hashAlgo}: KMS cannot sign SHA-1.*SHA-256`)],
    [{ hashAlgo: OID.sha256, hashAlgorithmOID: OID.sha384 }, `Invalid parameter ${hashAlgo}`],
    [{ hash: [newDocument().hash] }, 'The parameters hashes and hash contradict each other'],
  ];
  const sadRows = [
    [{ SAD: undefined }, missing('string', 'SAD')],
    [{ SAD: 7 }, missing('string', 'SAD')],
    [{ SAD: 'unknown' }, 'Invalid parameter SAD'],
    [{ hashes: [newDocument().hash] }, 'Hash is not authorized by the SAD.'],
    [{ hashes: [H.hash, H.hash] }, 'Hash is not authorized by the SAD.'],
  ];

  describe('signHash refuses, calls no KMS and spends nothing', () => {
    const pssAdvice = expect.stringContaining(`for sha256 (salt length 32) send ${pssParams('sha256', 32)}`);
    test.each([
      ...credentialRows,
      ...hashRows,
      ...sadRows,
      [{ hashes: undefined }, missing('array', 'hash')],
      [{ signAlgo: undefined }, missing('string', 'signAlgo')],
      [{ signAlgo: '1.2.3' }, 'Invalid parameter signAlgo'],
      [{ signAlgo: OID.sha256WithEcdsa }, 'Invalid parameter signAlgo'],
      [{ signAlgo: OID.sha384WithRsa }, 'Invalid digest value length'],
      [{ signAlgo: OID.rsaEncryption }, missing('string', hashAlgo)],
      [{ [hashAlgo]: OID.sha384 }, `Invalid parameter ${hashAlgo}`],
      [{ signAlgo: OID.sha1WithRsa, hashes: [sha1.hash] }, expect.stringContaining('KMS cannot sign SHA-1')],
      [{ signAlgo: OID.rsaPss, [hashAlgo]: OID.sha256 }, missing('string', 'signAlgoParams')],
      [{ signAlgo: OID.rsaPss, [hashAlgo]: OID.sha256, signAlgoParams: pssParams('sha256', 222) }, pssAdvice],
      [{ signAlgo: OID.rsaPss, signAlgoParams: pssParams('sha256', 32, { maskHash: 'sha512' }) }, pssAdvice],
      [
        { signAlgo: OID.rsaPss, [hashAlgo]: OID.sha256, signAlgoParams: pssParams('sha384', 48) },
        `Invalid parameter ${hashAlgo}`,
      ],
      [{ signAlgoParams: pssParams('sha256', 32) }, expect.stringContaining('only RSASSA-PSS takes parameters')],
      [{ operationMode: isV1 ? 'A' : 'Q' }, 'Invalid parameter operationMode'],
    ])('%o', async (change, description) => {
      const SAD = await signer.sadFor([H]);
      const { result, calls } = await watchCalls(tenant.sandbox.service, () => signer.sign(SAD, [H], change, base));
      expect(await refusal(result)).toEqual(bad(description));
      expect(calls.filter(({ name }) => name === 'Sign' || name === 'UpdateItem')).toEqual([]);
      expect((await signer.sign(SAD, [H])).status).toBe(200);
    });
  });

  test('extendTransaction refuses as signHash does, and leaves the SAD alive', async () => {
    const SAD = await signer.sadFor([H]);
    for (const [change, description] of [...credentialRows, ...hashRows, ...sadRows]) {
      const request = { credentialID: signer.credentialID, SAD, hashes: [H.hash], ...change };
      expect(await refusal(signer.csc('credentials/extendTransaction', request, base))).toEqual(bad(description));
    }
    expect((await signer.sign(SAD, [H])).status).toBe(200);
  });

  // There are more rows than the five guesses that lock a credential.
  test.each([
    ...credentialRows,
    ...hashRows,
    [{ numSignatures: undefined }, missing('integer', 'numSignatures')],
    [{ numSignatures: 1.5 }, missing('integer', 'numSignatures')],
    [{ numSignatures: 0 }, 'Invalid value for parameter numSignatures'],
    [{ numSignatures: -1 }, 'Invalid value for parameter numSignatures'],
    [{ numSignatures: 11 }, 'Numbers of signatures is too high'],
    [{ numSignatures: 2 }, 'Invalid parameter numSignatures: it is 2, but the number of hashes is 1'],
    [{ hashes: undefined }, missing('array', 'hash')],
    [{ hashes: [sha1.hash] }, expect.stringContaining('KMS cannot sign SHA-1')],
    [{ [hashAlgo]: OID.sha384 }, 'Invalid digest value length'],
    [{ PIN: undefined }, missing('string', 'PIN')],
    [{ authData: [{ id: 'PIN', value: PIN }] }, 'Invalid parameter authData: it gives more than one PIN'],
    [{ description: 'x'.repeat(501) }, 'Invalid parameter description: it is longer than 500 characters'],
  ])('authorize refuses %o before it looks at the PIN', async (change, description) => {
    expect(await refusal(signer.authorize([H], { PIN: 'wrong', ...change }, base))).toEqual(bad(description));
  });

  test.each([
    ...credentialRows.map((row) => ['credentials/info', ...row]),
    ['credentials/info', { certificates: 'all' }, 'Invalid parameter certificates'],
    ['credentials/list', { certificates: 'all' }, 'Invalid parameter certificates'],
    ['credentials/list', { pageToken: 'unknown' }, 'Invalid parameter pageToken'],
    ['credentials/list', { userID: 'somebody-else' }, 'userID parameter MUST be null'],
    ['credentials/list', { userID: 7 }, 'Invalid parameter userID'],
    ['auth/revoke', {}, missing('string', 'token')],
    ['auth/revoke', { token: 'unknown' }, 'Invalid string parameter token'],
    ['auth/revoke', { token: 'unknown', token_type_hint: 'other' }, 'Invalid string parameter token_type_hint'],
    ['auth/login', { refresh_token: 7 }, 'Invalid string parameter: refresh_token'],
    ['auth/login', { refresh_token: 'unknown' }, 'Invalid refresh_token'],
  ])('%s refuses %o', async (method, change, description) => {
    const answer = signer.csc(method, { credentialID: signer.credentialID, ...change }, base);
    expect(await refusal(answer)).toEqual(bad(description));
  });

  test.each([
    'auth/revoke',
    'credentials/list',
    'credentials/info',
    'credentials/authorize',
    'credentials/extendTransaction',
    'signatures/signHash',
  ])('%s tells a missing, a malformed and an unknown token apart', async (method) => {
    const send = (headers) => tenant.call(`${base}/${method}`, { json: {}, headers });
    const malformed = isV1
      ? 'The request is missing a required parameter, includes an invalid parameter value, includes a parameter more than once, or is otherwise malformed.'
      : 'Malformed authorization header.';

    const absent = await send({});
    expect([absent.status, absent.headers.get('www-authenticate')]).toEqual([401, 'Bearer realm="kms-csc"']);
    expect(await refusal(send({ authorization: signer.token }))).toEqual(bad(malformed));
    expect(await refusal(send({ authorization: 'Bearer' }))).toEqual(bad(malformed));
    expect(await refusal(send({ authorization: 'Bearer x' }))).toEqual([
      401,
      'invalid_token',
      'Token was not recognized',
    ]);
  });

  test('auth/login has its own words', async () => {
    const login = (options) => refusal(tenant.call(`${base}/auth/login`, { json: {}, ...options }));
    const failed = [400, 'authentication_error', 'An error occurred during authentication process'];

    expect(await login({})).toEqual([401, 'invalid_request', 'Malformed authentication parameter.']);
    expect(await login({ headers: { authorization: 'Basic YWJj' } })).toEqual(bad('Malformed username-password.'));
    expect(await login({ basic: [signer.user.userID, 'wrong'] })).toEqual(failed);
    expect(await login({ basic: ['nobody', 'wrong'] })).toEqual(failed);
  });

  test.each([
    ['PIN', 'invalid_pin'],
    ['OTP', 'invalid_otp'],
  ])('a wrong %s, and the lock that five bring, have their own words', async (factor, v1Error) => {
    const { authorize, otp } = await tenant.newSigner({ pin: PIN, totp: true });
    const wrong = isV1
      ? [400, v1Error, `The ${factor} is invalid`]
      : [400, 'invalid_authentication_data', 'The authentication data is invalid'];
    for (let guess = 0; guess < 5; guess++) {
      const answer = await authorize([H], { OTP: otp(), [factor]: 'wrong' }, base);
      expect(await refusal(answer)).toEqual(wrong);
      expect(answer.headers.get('x-error-detail')).toBeNull();
    }
    expect(await refusal(authorize([H], { OTP: otp() }, base))).toEqual(
      bad(isV1 ? `${factor} locked` : 'Credential locked'),
    );
  });

  test.each([
    ['unknown members and null', { extra: { a: 1 }, lang: null, clientData: null, signAlgoParams: null, OTP: null }],
    ['base64url without padding', { hashes: [H.urlHash] }],
    ['base64url with padding', { hashes: [`${H.urlHash}=`] }],
    ['a space for a plus', { hashes: [H.hash.replace('+', ' ')] }],
    ['v1 names', { hashes: undefined, hash: [H.hash], hashAlgo: OID.sha256 }],
    ['both names, when they agree', { hash: [H.hash], hashAlgo: 'sha-256', hashAlgorithmOID: OID.sha256 }],
    ['an algorithm by name', { signAlgo: 'SHA256WITHRSA' }],
    ['RSA beside the name of a hash', { signAlgo: 'rsa', hashAlgo: 'SHA-256' }],
    ['an ASN.1 NULL for parameters', { signAlgoParams: 'BQA=', operationMode: 'S' }],
    ['numSignature, as a string', { numSignatures: undefined, numSignature: '1' }],
    ['authData', { PIN: undefined, authData: [{ id: 'PIN', value: PIN }, { id: 'OTP' }] }],
  ])('authorize and signHash read %s', async (_, reading) => {
    const change = { credentialID: undefined, credentialId: signer.credentialID, ...reading };
    const { SAD } = await ok(signer.authorize([H], change, base));
    const { signatures } = await ok(signer.sign(SAD, [H], change, base));
    expect(verifies(signer.certificate, H, signatures[0])).toBe(true);
  });
});

test('X-Error-Detail gives the cause behind prescribed words', async () => {
  const { body, headers } = await signer.sign('unknown', [H], { hashes: [H.hash, 'AAAA'] });
  expect(body.error_description).toBe('Invalid digest value length');
  expect(headers.get('x-error-detail')).toBe('Invalid parameter hashes[1]: it has 3 bytes, sha256 has 32');
});

test('PSS with the salt that KMS has verifies with exactly that salt', async () => {
  const request = { signAlgo: OID.rsaPss, signAlgoParams: pssParams('sha256', 32, { withNull: false }) };
  const { signatures } = await ok(signer.sign(await signer.sadFor([H]), [H], request));
  expect(verifies(signer.certificate, H, signatures[0], { pss: true })).toBe(true);
});

test('a form in a base64 event gets the answer that the plain form gets', async () => {
  const { createHttpHandler } = await import('../../../functions/http/handler.ts');
  const { authorization } = await import('../../../functions/lambdas/authorization.ts');
  const handler = createHttpHandler(tenant.sandbox.service, authorization);
  const { clientId, clientSecret } = signer.client;
  const form = `grant_type=client_credentials&client_id=${clientId}&client_secret=${clientSecret}`;
  const event = { resource: '/oauth2/token', httpMethod: 'POST', requestContext: { requestId: 'test' } };

  for (const [body, isBase64Encoded] of [
    [form, false],
    [btoa(form), true],
  ]) {
    const answer = await handler({ ...event, body, isBase64Encoded }, {});
    const expected = { access_token: expect.any(String), token_type: 'Bearer', expires_in: 3600, scope: 'service' };
    expect(JSON.parse(answer.body)).toEqual(expected);
  }
});
