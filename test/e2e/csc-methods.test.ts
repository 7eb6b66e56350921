import { beforeAll, describe, expect, test } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { useDeployment } from '../support/deployment.ts';
import { OID } from '../support/documents.ts';
import { call, ok, refusal } from '../support/http.ts';

const tenant = useDeployment();

const METHODS = [
  'auth/login',
  'auth/revoke',
  'credentials/authorize',
  'credentials/extendTransaction',
  'credentials/info',
  'credentials/list',
  'info',
  'signatures/signHash',
  'signatures/timestamp',
];

let signer;
let ca;
let inBrowser;
let uncertified;
beforeAll(async () => {
  const fields = { pin: '482913', totp: true, description: 'Contracts', signatureQualifier: 'eu_eidas_aes' };
  signer = await tenant.newSigner(fields);
  ca = await createThrowawayCa();
  const body = await ca.issue({
    publicKeyPem: signer.publicKey,
    subject: 'CN=Test Signer,O=Acme\\, Inc.',
    notBefore: new Date('2020-01-02T03:04:05Z'),
    notAfter: new Date('2060-11-12T13:14:15Z'),
  });
  const path = `/admin/credentials/${signer.credentialID}/certificate`;
  await ok(tenant.call(path, { method: 'PUT', token: tenant.adminToken, body }));
  const { userID } = signer.user;
  inBrowser = await tenant.newCredential(userID, { authMode: 'oauth2code', pin: '482913', SCAL: '1' });
  uncertified = await ok(
    tenant.admin('POST', '/credentials', { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit' }),
  );
});

const allIDs = () => [signer, inBrowser, uncertified].map(({ credentialID }) => credentialID);

describe('info', () => {
  const common = () => ({
    name: expect.any(String),
    description: expect.any(String),
    logo: `${tenant.baseUrl}/logo`,
    region: 'US',
    lang: 'en-US',
    authType: ['basic', 'oauth2code', 'oauth2client'],
    oauth2: tenant.baseUrl,
    methods: [...METHODS, 'credentials/sendOTP'].sort(),
  });
  const infoOf = async (version) => {
    const info = await ok(tenant.call(`/csc/${version}/info`, { json: { lang: null } }));
    return { ...info, methods: info.methods.toSorted() };
  };

  test('v1 has the fields of 1.0.4.0', async () => {
    expect(await infoOf('v1')).toEqual({ specs: '1.0.3.0', ...common() });
  });

  test('v2 has all that wallets insist on, and no null', async () => {
    expect(await infoOf('v2')).toEqual({
      specs: '2.2.0.0',
      ...common(),
      methods: [
        ...METHODS,
        'credentials/create',
        'credentials/delete',
        'credentials/getChallenge',
        'signatures/signDoc',
        'signatures/signPolling',
        'oauth2/authorize',
        'oauth2/pushed_authorize',
        'oauth2/revoke',
        'oauth2/token',
      ].sort(),
      supportsRar: true,
      supportedHashTypes: ['dtbsr', 'sdr', 'sodr'],
      asynchronousOperationMode: true,
      validationInfo: true,
      signAlgorithms: {
        algos: expect.arrayContaining([OID.sha256WithRsa, OID.rsaPss, OID.sha512WithEcdsa]),
        algoParams: Array(3).fill(expect.any(String)),
      },
      signature_formats: {
        formats: ['P', 'C', 'X', 'J'],
        envelope_properties: [
          ['Certification', 'Revision'],
          ['Attached', 'Detached', 'Parallel'],
          ['Enveloped', 'Enveloping', 'Detached'],
          ['Attached', 'Detached', 'Parallel'],
        ],
      },
      conformance_levels: ['Ades-B-B', 'Ades-B-T', 'Ades-B-LT', 'Ades-B-LTA'],
    });
  });

  test('needs no body, and its logo is there', async () => {
    const { logo } = await ok(tenant.call('/csc/v2/info', { method: 'POST' }));
    const { status, headers } = await call(logo);
    expect([status, headers.get('content-type')]).toEqual([200, 'image/png']);
  });
});

test.each([
  'v2/credentials/sendOTP',
  'v2/credentials/authorizeCheck',
  'v1/credentials/getChallenge',
  'v1/signatures/signDoc',
])('%s answers 501', async (method) => {
  const answer = tenant.call(`/csc/${method}`, { token: signer.token, json: {} });
  expect(await refusal(answer)).toEqual([501, 'not_implemented', expect.stringContaining(method.slice(3))]);
});

test('a path that is no CSC method answers 404, and a wrong verb 405', async () => {
  expect((await signer.csc('credentials/unheard-of', {})).status).toBe(404);
  const { status, headers } = await tenant.call('/csc/v2/signatures/signHash');
  expect([status, headers.get('allow')]).toEqual([405, 'POST']);
});

describe('credentials/list', () => {
  test('v1 pages, oldest first', async () => {
    const first = await ok(signer.csc('credentials/list', { maxResults: 2 }, '/csc/v1'));
    const last = await ok(
      signer.csc('credentials/list', { maxResults: '2', pageToken: first.nextPageToken }, '/csc/v1'),
    );
    expect([first.credentialIDs, last]).toEqual([allIDs().slice(0, 2), { credentialIDs: allIDs().slice(2) }]);
  });

  test.each([3, 0, 'many'])('v1 gives one whole page for maxResults %s', async (maxResults) => {
    expect(await ok(signer.csc('credentials/list', { maxResults }, '/csc/v1'))).toEqual({ credentialIDs: allIDs() });
  });

  test('v2 describes each credential as credentials/info does, and onlyValid keeps those that can sign', async () => {
    const detail = { certificates: 'chain', certInfo: true, authInfo: true };
    const list = await ok(signer.csc('credentials/list', { credentialInfo: true, onlyValid: true, ...detail }));
    const credentialIDs = allIDs().slice(0, 2);
    const credentialInfos = await Promise.all(
      credentialIDs.map(async (credentialID) => ({
        credentialID,
        ...(await ok(signer.csc('credentials/info', { credentialID, ...detail }))),
      })),
    );
    expect(list).toEqual({ credentialIDs, credentialInfos, onlyValid: true });
  });
});

describe('credentials/info', () => {
  const infoOf = ({ credentialID }, detail, base?) =>
    ok(signer.csc('credentials/info', { credentialID, ...detail }, base));
  const everything = { certificates: 'chain', certInfo: true, authInfo: true };
  const common = () => ({
    description: 'Contracts',
    key: expect.objectContaining({ status: 'enabled' }),
    cert: {
      status: 'valid',
      certificates: [expect.stringMatching(/^[\w+/]+=*$/), ca.certificatePem.replace(/-----.*?-----|\s/g, '')],
      issuerDN: expect.stringMatching(/^CN=Throwaway CA/),
      subjectDN: 'CN=Test Signer,O=Acme\\, Inc.',
      serialNumber: expect.stringMatching(/^[0-9A-F]+$/),
      validFrom: '20200102030405Z',
      validTo: '20601112131415Z',
    },
    authMode: 'explicit',
    SCAL: '2',
    multisign: 10,
    lang: 'en-US',
  });

  test('v1 has PIN and OTP', async () => {
    expect(await infoOf(signer, everything, '/csc/v1')).toEqual({
      ...common(),
      PIN: { presence: 'true', format: 'N', label: 'PIN' },
      OTP: { presence: 'true', type: 'offline', format: 'N', label: 'OTP', ID: signer.credentialID, provider: 'totp' },
    });
  });

  test('v2 has auth beside authMode', async () => {
    expect(await infoOf(signer, everything)).toEqual({
      ...common(),
      signatureQualifier: 'eu_eidas_aes',
      auth: {
        mode: 'explicit',
        expression: 'PIN AND OTP',
        objects: [
          { type: 'Password', id: 'PIN', format: 'N', label: 'PIN' },
          { type: 'Password', id: 'OTP', format: 'N', label: 'OTP', generator: 'totp' },
        ],
      },
    });
  });

  test('gives the leaf alone unless asked otherwise', async () => {
    const { cert, PIN } = await infoOf(signer, {}, '/csc/v1');
    expect([cert, PIN]).toEqual([{ status: 'valid', certificates: [expect.any(String)] }, undefined]);
    expect((await infoOf(signer, { certificates: 'none' })).cert).toEqual({ status: 'valid' });
  });

  test('asks the client for no factor that the owner gives in a browser', async () => {
    const { auth, authMode, SCAL } = await infoOf(inBrowser, everything);
    expect([auth, authMode, SCAL]).toEqual([{ mode: 'oauth2code', objects: [] }, 'oauth2code', '1']);
    expect(await infoOf(inBrowser, everything, '/csc/v1')).not.toHaveProperty('PIN');
  });

  test('calls a key without a certificate disabled', async () => {
    const { key, cert, PIN, OTP } = await infoOf(uncertified, everything, '/csc/v1');
    expect([key.status, cert, PIN, OTP]).toEqual(['disabled', {}, { presence: 'false' }, { presence: 'false' }]);
  });
});

test.each(['/csc/v1', '/csc/v2'])('%s logs in, refreshes and revokes', async (base) => {
  const { userID, password } = signer.user;
  const list = (token) => tenant.call(`${base}/credentials/list`, { token, json: {} });
  const first = await ok(tenant.call(`${base}/auth/login`, { basic: [userID, password], json: { rememberMe: true } }));
  expect(first).toEqual({ access_token: expect.any(String), refresh_token: expect.any(String), expires_in: 3600 });

  const second = await ok(tenant.call(`${base}/auth/login`, { json: { refresh_token: first.refresh_token } }));
  expect(await ok(list(second.access_token))).toEqual({ credentialIDs: allIDs() });

  const json = { token: second.refresh_token, token_type_hint: 'refresh_token' };
  const { status, text } = await tenant.call(`${base}/auth/revoke`, { token: second.access_token, json });
  expect([status, text]).toEqual([204, '']);
  for (const { access_token } of [first, second]) {
    expect(await refusal(list(access_token))).toEqual([401, 'expired_token', 'Token was revoked']);
  }
});
