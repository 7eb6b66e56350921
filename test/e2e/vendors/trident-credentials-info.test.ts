import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { newDocument, OID, verifies } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import type { Signer } from '../../support/tenant.ts';
import { credentialScope, cscFlow, TRIDENT_CSC } from '../../support/trident.ts';
import { certificateFrom } from './answers.ts';

const tenant = useDeployment();
let signer: Signer;

const PATH = `${TRIDENT_CSC}/credentials/info`;
const info = (members = {}, token = signer.token) =>
  tenant.call(PATH, { token, json: { credentialID: signer.credentialID, ...members } });

beforeAll(async () => {
  const fields = { description: 'Contracts', signatureQualifier: 'eu_eidas_qes', multisign: 40 };
  signer = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'RSA_2048', ...fields });
});

test('an app discovers the service, finds a credential and signs with the certificate that it was shown', async () => {
  const service = await ok(tenant.call(`${TRIDENT_CSC}/info`, { json: {} }));
  const base = service.oauth2.slice(tenant.baseUrl.length);
  expect(base).toBe(TRIDENT_CSC);
  const { access_token: token } = await cscFlow(tenant, signer, { scope: 'service' }, base);
  const { credentialIDs } = await ok(tenant.call(`${base}/credentials/list`, { token, json: {} }));
  const [credentialID] = credentialIDs;
  const { cert, key } = await ok(info({ credentialID }, token));

  const document = newDocument();
  const { access_token: SAD } = await cscFlow(tenant, signer, credentialScope(signer, [document]), base);
  const json = { credentialID, SAD, hashes: [document.hash], hashAlgorithmOID: OID.sha256, signAlgo: key.algo[0] };
  const { signatures } = await ok(tenant.call(`${base}/signatures/signHash`, { token, json }));
  expect(verifies(certificateFrom(cert.certificates[0]), document, signatures[0])).toBe(true);
});

test("info names the vendor's methods, its two kinds of authentication and no PSS", async () => {
  const { methods, authType, signAlgorithms } = await ok(tenant.call(`${TRIDENT_CSC}/info`, { json: {} }));
  expect(methods.sort()).toEqual([
    'auth/revoke',
    'credentials/info',
    'credentials/list',
    'info',
    'oauth2/authorize',
    'oauth2/pushed_authorize',
    'oauth2/revoke',
    'oauth2/token',
    'signatures/signHash',
    'signatures/timestamp',
  ]);
  expect(authType).toEqual(['oauth2code', 'oauth2client']);
  expect(signAlgorithms.algos).toHaveLength(7);
  expect(signAlgorithms.algos).not.toContain(OID.rsaPss);
});

describe('the answer', () => {
  test('has the documented members and no others, with a decimal serial number', async () => {
    const { headers, body } = await info({ certificates: 'single', certInfo: true, authInfo: true });
    const { raw, serialNumber, validFrom, validTo } = signer.certificate;
    const compact = (time: string) => `${new Date(time).toISOString().slice(0, 19).replace(/\D/g, '')}Z`;
    expect(headers.get('content-type')).toBe('application/json;charset=UTF-8');
    body.key.algo.sort();
    expect(body).toEqual({
      description: 'Contracts',
      key: {
        status: 'enabled',
        algo: [OID.rsaEncryption, OID.sha256WithRsa, OID.sha384WithRsa, OID.sha512WithRsa],
        len: 2048,
      },
      cert: {
        status: 'valid',
        certificates: [raw.toString('base64')],
        issuerDN: 'CN=Test Signer,O=Example',
        subjectDN: 'CN=Test Signer,O=Example',
        serialNumber: BigInt(`0x${serialNumber}`).toString(),
        validFrom: compact(validFrom),
        validTo: compact(validTo),
      },
      authMode: 'oauth2code',
      SCAL: '2',
      multisign: 40,
      lang: 'en-US',
    });
  });

  test('has one certificate and no details by default, and no certificate for "none"', async () => {
    expect((await ok(info())).cert).toEqual({ status: 'valid', certificates: [expect.any(String)] });
    expect((await ok(info({ certificates: 'none' }))).cert).toEqual({ status: 'valid' });
  });

  test.each([
    ['ECC_NIST_P256', '1.2.840.10045.3.1.7', 256],
    ['ECC_NIST_P384', '1.3.132.0.34', 384],
    ['ECC_NIST_P521', '1.3.132.0.35', 521],
  ])('names the curve of %s', async (keySpec, curve, len) => {
    const { credentialID } = await tenant.newCredential(signer.user.userID, { keySpec, authMode: 'oauth2code' });
    const { key } = await ok(info({ credentialID }));
    expect(key).toMatchObject({ curve, len });
    expect(key.algo.sort()).toEqual([OID.sha256WithEcdsa, OID.sha384WithEcdsa, OID.sha512WithEcdsa]);
  });

  test('shows SCAL 1 and a disabled key', async () => {
    const fields = { authMode: 'oauth2code', SCAL: '1' };
    const { credentialID } = await tenant.newCredential(signer.user.userID, fields);
    await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { status: 'disabled' }));
    expect(await ok(info({ credentialID }))).toMatchObject({ SCAL: '1', key: { status: 'disabled' } });
  });

  test('names the qualifier only when the authorization did', async () => {
    const byId = credentialScope(signer, [newDocument()]);
    const byQualifier = { ...byId, credentialID: undefined, signatureQualifier: 'eu_eidas_qes' };
    const { access_token, credentialID } = await cscFlow(tenant, signer, byQualifier);
    expect((await ok(info({ credentialID }, access_token))).signatureQualifier).toBe('eu_eidas_qes');
    const other = await cscFlow(tenant, signer, byId);
    expect(await ok(info({}, other.access_token))).not.toHaveProperty('signatureQualifier');
  });

  test("names it to the service token too, once that client's authorization did", async () => {
    const own = await tenant.newSigner({ authMode: 'oauth2code', signatureQualifier: 'eu_eidas_qes' });
    const stranger = await tenant.token(await tenant.newClient({ users: [own.user.userID] }));
    const named = async (token) => (await ok(info({ credentialID: own.credentialID }, token))).signatureQualifier;
    expect(await named(own.token)).toBeUndefined();
    const byQualifier = { credentialID: undefined, signatureQualifier: 'eu_eidas_qes' };
    await cscFlow(tenant, own, { ...credentialScope(own, [newDocument()]), ...byQualifier });
    expect([await named(own.token), await named(stranger)]).toEqual(['eu_eidas_qes', undefined]);
  });

  test('is also given to a client credentials token', async () => {
    const form = { grant_type: 'client_credentials', scope: 'service' };
    const { access_token: token } = await ok(tenant.oauth(`${TRIDENT_CSC}/oauth2/token`, signer.client, form));
    const json = { userID: signer.user.userID };
    const { credentialIDs } = await ok(tenant.call(`${TRIDENT_CSC}/credentials/list`, { token, json }));
    expect(credentialIDs).toContain(signer.credentialID);
    expect((await ok(info({}, token))).multisign).toBe(40);
  });
});

describe('the error table', () => {
  test.each([
    ['no Authorization header', {}],
    ['an Authorization header that is not Bearer', { authorization: 'Basic YTpi' }],
  ])('%s is a 401', async (_, headers) => {
    const answer = await tenant.call(PATH, { headers, json: { credentialID: signer.credentialID } });
    expect(answer.status).toBe(401);
    expect(answer.headers.get('www-authenticate')).toMatch(/^Bearer /);
  });

  test.each([
    ['credentialID is missing', { credentialID: undefined }, 'invalidParameter'],
    ['credentialID is not a string', { credentialID: 7 }, 'invalidParameter'],
    ['credentialID is invalid', { credentialID: 'GX0112348' }, 'invalidCredentialId'],
    ['credentialID is too long to be one', { credentialID: 'x'.repeat(200) }, 'invalidCredentialId'],
    ['certificates is invalid', { certificates: 'all' }, 'invalidParameter'],
  ])('%s', async (_, members, description) => {
    const answer = await info(members);
    expect(await refusal(answer)).toEqual([400, 'invalid_request', description]);
    expect(answer.headers.get('content-type')).toBe('application/json;charset=utf-8');
  });

  test("another user's credential is an invalid one", async () => {
    const { credentialID } = await tenant.newCredential((await tenant.newUser()).userID);
    expect(await refusal(info({ credentialID }))).toEqual([400, 'invalid_request', 'invalidCredentialId']);
  });
});
