import { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { useDeployment } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { newIdleSigner, newOnDemandProfile } from '../support/on-demand.ts';
import { readPdfSignatures } from '../support/signatures.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { signWithPyHanko, validateWithPyHanko } from '../tools/pyhanko.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

const tenant = useDeployment();

const SUBJECT = 'CN=Test Signer,O=Example';
const signers = {};
let ca;

beforeAll(async () => {
  ca = await createThrowawayCa();
  for (const keySpec of ['RSA_2048', 'ECC_NIST_P256', 'ECC_NIST_P384']) {
    const signer = await tenant.newSigner({ keySpec, pin: '482913' });
    const body = await ca.issue({ publicKeyPem: signer.publicKey, subject: SUBJECT });
    const path = `/admin/credentials/${signer.credentialID}/certificate`;
    await ok(tenant.call(path, { method: 'PUT', token: tenant.adminToken, body }));
    signers[keySpec] = signer;
  }
});

async function sign(keySpec, apiVersion, mechanism) {
  const { token, credentialID, pin } = signers[keySpec];
  const pdf = await samplePdf();
  return signWithPyHanko({ serviceUrl: tenant.baseUrl, apiVersion, token, credentialID, pin, mechanism, pdf });
}

describe.each(['v1', 'v2'])('pyHanko on /csc/%s', (apiVersion) => {
  test.each([
    ['RSA_2048', 'sha256_rsa', 'default'],
    ['RSA_2048', 'rsassa_pss', 'pss'],
    apiVersion === 'v1' ? ['ECC_NIST_P256', 'sha256_ecdsa', 'default'] : ['ECC_NIST_P384', 'sha384_ecdsa', 'default'],
  ])('signs with %s and %s, and every reader finds it valid', async (keySpec, mechanism, choice) => {
    const pdf = await sign(keySpec, apiVersion, choice);
    const [pyHanko, poppler, own, audit] = await Promise.all([
      validateWithPyHanko(pdf, ca.certificatePem),
      pdfsig(pdf, ca.certificatePem),
      readPdfSignatures(pdf),
      tenant.audit({ credentialID: signers[keySpec].credentialID }),
    ]);

    expect(pyHanko).toMatchObject([{ valid: true, trusted: true, accepted: true, mechanism }]);
    expect(poppler.signatures, poppler.text).toEqual([{ valid: true, trusted: true }]);
    expect(own).toMatchObject([{ subject: SUBJECT, verifies: true, intact: true, coversWholeFile: true }]);
    expect(audit).toContainEqual(
      expect.objectContaining({ event: 'signed', hashes: [own[0].signedDigest.toString('base64')] }),
    );
  });
});

test('pyHanko signs with a credential that is idle until then', async () => {
  const { userID, credentialID } = await newIdleSigner(tenant, await newOnDemandProfile(tenant), { pin: '482913' });
  const token = await tenant.token(await tenant.newClient({ users: [userID] }), `seat:${userID}`);
  signers.idle = { token, credentialID, pin: '482913' };
  const root = new X509Certificate((await tenant.call('/ca/certificate')).bytes).toString();
  expect(await validateWithPyHanko(await sign('idle', 'v1', 'default'), root)).toMatchObject([
    { valid: true, trusted: true },
  ]);
});

test("pyHanko's default PSS salt is refused, with the salt to use", async () => {
  await expect(sign('RSA_2048', 'v1', 'pss-default-salt')).rejects.toMatchObject({
    path: expect.stringMatching(/signatures\/signHash$/),
    status: 400,
    body: expect.stringContaining('salt length 32'),
  });
});
