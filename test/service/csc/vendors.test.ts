import { X509Certificate } from 'node:crypto';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, verifies } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import type { Signer } from '../../support/tenant.ts';
import { credentialScope, cscFlow, nativeToken, RAW, signRaw, TRIDENT_CSC } from '../../support/trident.ts';

const tenant = useSandbox({ preferences: { v2Dialect: 'trident' } });
const document = newDocument();
let signer: Signer;

const moveClockTo = (time: number) => vi.useFakeTimers({ toFake: ['Date'], now: time });
const approve = async (who: Signer, base?: string): Promise<string> =>
  (await cscFlow(tenant, who, credentialScope(who, [document]), base)).access_token;
const rawRequest = ({ credentialID }: Signer) => ({
  sign_identity_id: credentialID,
  signature_algorithm: 'ecdsa',
  digest_value: document.hash,
});

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', SCAL: '1' });
});
afterEach(() => vi.useRealTimers());

describe('TRIDENT', () => {
  test('an expired SAD is invalidSAD, and a 401 as the Bearer token', async () => {
    const [SAD, native] = [await approve(signer), await nativeToken(tenant, signer, {})];
    moveClockTo(Date.now() + 301_000);
    expect(await refusal(signer.sign(SAD, [document], {}, TRIDENT_CSC))).toEqual([
      400,
      'invalid_request',
      'invalidSAD',
    ]);
    const json = { credentialID: signer.credentialID, hashes: [document.hash], signAlgo: signer.signAlgo };
    const expired = [401, 'invalid_token', 'Token has expired'];
    expect(await refusal(tenant.call(`${TRIDENT_CSC}/signatures/signHash`, { token: SAD, json }))).toEqual(expired);
    expect(await refusal(signRaw(tenant, native, rawRequest(signer)))).toEqual(expired);
  });

  test('an expired credential is expiredCredential, and is described as expired', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', SCAL: '1' }, { accessTokenValidity: 366 * 86_400 });
    const { credentialID, token } = who;
    const end = Date.parse(who.certificate.validTo);
    moveClockTo(end - 10_000);
    const [SAD, native] = [await approve(who), await nativeToken(tenant, who, {})];
    moveClockTo(end + 10_000);

    const answer = who.sign(SAD, [document], {}, TRIDENT_CSC);
    expect(await refusal(answer)).toEqual([400, 'invalid_request', 'expiredCredential']);
    expect((await signRaw(tenant, native, rawRequest(who))).body.error_description).toMatch(/is expired/);
    expect((await ok(who.csc('credentials/info', { credentialID }, TRIDENT_CSC))).cert.status).toBe('expired');
    const { sign_identities } = await ok(tenant.call('/trustedx-resources/openid/v1/users/me', { token }));
    expect(sign_identities[0].status).toEqual({ value: 'disabled', reason: 'certificate_expired' });
  });

  test.each([undefined, '*/*', 'application/json', 'application/octet-stream', 'text/html, */*;q=0.1'])(
    'the signature is binary when Accept is %s',
    async (accept) => {
      const authorization = `Bearer ${await nativeToken(tenant, signer, {})}`;
      const headers = { authorization, 'content-type': 'application/json', ...(accept && { accept }) };
      // Not fetch, which always sends an Accept header.
      const bytes = await new Promise<Buffer>((resolve, reject) => {
        request(`${tenant.baseUrl}${RAW}`, { method: 'POST', headers }, (response) => resolve(buffer(response)))
          .on('error', reject)
          .end(JSON.stringify(rawRequest(signer)));
      });
      expect(verifies(signer.certificate, document, bytes)).toBe(true);
    },
  );
});

describe("v2Dialect: 'trident'", () => {
  test.each(['/csc/v2', TRIDENT_CSC])('%s names itself as the OAuth base, and signs', async (base) => {
    expect((await ok(tenant.call(`${base}/info`, { json: {} }))).oauth2).toBe(`${tenant.baseUrl}${base}`);
    const info = await ok(signer.csc('credentials/info', { credentialID: signer.credentialID, certInfo: true }, base));
    const certificate = new X509Certificate(Buffer.from(info.cert.certificates[0], 'base64'));
    expect(info).not.toHaveProperty('auth');
    expect(info.cert.serialNumber).toBe(BigInt(`0x${certificate.serialNumber}`).toString());

    const SAD = await approve(signer, base);
    const { signatures } = await ok(signer.sign(SAD, [document], {}, base));
    expect(verifies(certificate, document, signatures[0])).toBe(true);
    expect(await refusal(signer.sign(SAD, [document], {}, base))).toEqual([400, 'invalid_request', 'invalidSAD']);
  });

  test('/csc/v2 has no explicit authorization, while /csc/v1 keeps it and its own words', async () => {
    const who = await tenant.newSigner();
    expect((await who.authorize([document])).status).toBe(501);
    const { SAD } = await ok(who.authorize([document], {}, '/csc/v1'));
    expect((await who.sign('other', [document], {}, '/csc/v1')).body.error_description).toBe('Invalid parameter SAD');
    expect(verifies(who.certificate, document, (await ok(who.sign(SAD, [document]))).signatures[0])).toBe(true);
  });
});

test('"chain" gives every dialect the certificate and then its issuer', async () => {
  const { app, user, credentials, caCertificate } = tenant.sandbox;
  const token = await tenant.token(app, `seat:${user.userID}`);
  const issuer = new X509Certificate(caCertificate).raw.toString('base64');
  for (const base of [TRIDENT_CSC, '/csc/v1']) {
    const json = { credentialID: credentials[1]?.credentialID, certificates: 'chain' };
    const { cert } = await ok(tenant.call(`${base}/credentials/info`, { token, json }));
    expect(cert.certificates).toEqual([expect.not.stringContaining(issuer), issuer]);
  }
});

test('Alison: Token has expired', async () => {
  const { client, token } = signer;
  moveClockTo(Date.now() + 3_601_000);
  const description = 'Token has expired';
  for (const path of ['/oauth/check_token', '/oauth2/check_token']) {
    expect(await refusal(tenant.oauth(path, client, { token }))).toEqual([400, 'invalid_token', description]);
  }
  expect(await refusal(tenant.admin('GET', '/clients'))).toEqual([401, 'invalid_token', description]);
  expect(await refusal(signer.csc('credentials/list', {}, '/csc/v1'))).toEqual([401, 'expired_token', description]);
});
