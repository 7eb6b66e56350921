import { X509Certificate } from 'node:crypto';
import { ACMPCA } from '@aws-sdk/client-acm-pca';
import { afterAll, expect, test } from 'vitest';
import { bundleFunctions } from '../../infra/build/bundle-functions.ts';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { useSandbox } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { cmpFields, leafOf, newAuthority, newProfile, newProfileSigner } from '../support/profiles.ts';
import { startMoto } from '../tools/moto.ts';
import { startOpenSslCmp } from '../tools/openssl-cmp.ts';
import { run, withFiles } from '../tools/run.ts';

const [cmp, moto] = await Promise.all([startOpenSslCmp(), startMoto()]);
const tenant = useSandbox({ privateCaEndpoint: moto.url });
afterAll(() => Promise.all([cmp.close(), moto.close()]));

const profileAt = async (fields) => newProfile(tenant, { authority: await newAuthority(tenant, fields) });

test("CMP enrols, renews and revokes at OpenSSL's server", async () => {
  const signer = await newProfileSigner(tenant, await profileAt(cmpFields(cmp)), {}, 'Zoë, Signer');
  expect(signer.created.certificate.chain).toEqual([cmp.leafPem, cmp.caPem]);
  expect(await signer.signAndVerify()).toBeTruthy();
  const renewed = await ok(signer.renew());
  expect(renewed.certificate).toMatchObject({
    chain: [cmp.leafPem, cmp.caPem],
    subjectDN: 'CN=Zoë\\, Signer,O=Example',
  });

  // The server knows only its last certificate. It accepts that one's issuer and serial number, and refuses the other.
  const { revocation, warnings } = await ok(signer.revoke());
  expect(revocation.unconfirmed).toEqual([signer.created.certificate.serialNumber]);
  expect(warnings[0]).toContain('The CMP server refused');
});

test("a wrong secret is named, in OpenSSL's words too", async () => {
  const profile = await profileAt({ ...cmpFields(cmp), secret: 'wrong' });
  await expect(newProfileSigner(tenant, profile)).rejects.toThrow(/check the reference and the secret; bad/);
});

test('AWS Private CA enrols, renews and revokes at moto', async () => {
  const emulator = new ACMPCA(localClientConfig(moto.url));
  const SigningAlgorithm = 'SHA256WITHRSA';
  const { CertificateAuthorityArn } = await emulator.createCertificateAuthority({
    CertificateAuthorityType: 'ROOT',
    CertificateAuthorityConfiguration: { KeyAlgorithm: 'RSA_2048', SigningAlgorithm, Subject: { CommonName: 'moto' } },
  });
  const ca = { CertificateAuthorityArn };
  const { CertificateArn } = await emulator.issueCertificate({
    ...ca,
    Csr: Buffer.from((await emulator.getCertificateAuthorityCsr(ca)).Csr),
    SigningAlgorithm,
    TemplateArn: 'arn:aws:acm-pca:::template/RootCACertificate/V1',
    Validity: { Type: 'YEARS', Value: 10 },
  });
  const { Certificate } = await emulator.getCertificate({ ...ca, CertificateArn });
  await emulator.importCertificateAuthorityCertificate({ ...ca, Certificate: Buffer.from(Certificate) });

  const profile = await profileAt({ type: 'aws-private-ca', arn: CertificateAuthorityArn });
  const signer = await newProfileSigner(tenant, profile);
  const renewed = leafOf(await ok(signer.renew()));
  expect(renewed.serialNumber).not.toBe(leafOf(signer.created).serialNumber);
  expect((await signer.signAndVerify()).verify(new X509Certificate(Certificate).publicKey)).toBe(true);
  expect((await ok(signer.revoke())).revocation.unconfirmed).toEqual([]);

  // The deployed bundle loads the SDK client only when it needs it, so it gets an order that the sandbox could not place.
  const { privateCaConfig } = tenant.sandbox.service;
  privateCaConfig.endpoint = process.env.AWS_ENDPOINT_URL;
  const waiting = await newProfileSigner(tenant, profile);
  expect(waiting.created.pending).toBeDefined();
  await maintainInBundle();
  expect(await waiting.signAndVerify()).toBeTruthy();
});

function maintainInBundle() {
  const { service, kmsEndpoint, dynamodbEndpoint } = tenant.sandbox;
  const env = {
    CSC_SETTINGS: JSON.stringify(service.settings),
    AWS_ENDPOINT_URL_KMS: kmsEndpoint,
    AWS_ENDPOINT_URL_DYNAMODB: dynamodbEndpoint,
    AWS_ENDPOINT_URL_ACM_PCA: moto.url,
  };
  const script = "await (await import('./enrolment/index.mjs')).handler({}, { awsRequestId: 'test' }); process.exit();";
  return withFiles({ 'invoke.mjs': script }, (cwd) => {
    bundleFunctions(cwd, ['enrolment']);
    return run(process.execPath, ['invoke.mjs'], { cwd, env });
  });
}
