import { createPublicKey, verify, X509Certificate } from 'node:crypto';
import { CertificationRequest } from '@peculiar/asn1-csr';
import { AsnConvert } from '@peculiar/asn1-schema';
import { Certificate, id_ce_keyUsage, KeyUsage } from '@peculiar/asn1-x509';
import { expect, test, vi } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { keySpecs } from '../../lib/basics/algorithms/algorithms.ts';
import { createCsr } from '../../lib/formats/certificates/building/request.ts';
import { createSelfSigned } from '../../lib/formats/certificates/building/self-signed.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { createKey, inDays } from './keys.ts';

const subject = 'CN=Test Signer,O=Acme\\, Inc.,C=DE';

function keyUsagesOf(der) {
  const { extensions } = AsnConvert.parse(der, Certificate).tbsCertificate;
  const { extnValue } = extensions.find(({ extnID }) => extnID === id_ce_keyUsage);
  return AsnConvert.parse(extnValue, KeyUsage).toJSON().sort();
}

test.each([
  ['RSA_2048', '1.2.840.113549.1.1.11'],
  ['ECC_NIST_P256', '1.2.840.10045.4.3.2'],
  ['ECC_NIST_P384', '1.2.840.10045.4.3.3'],
  ['ECC_NIST_P521', '1.2.840.10045.4.3.4'],
])('%s signs its own request and certificate', async (keySpec, algorithm) => {
  const key = createKey(keySpec);
  const publicKey = createPublicKey(key.publicKeyPem);

  const [, base64] = (await createCsr(key, subject)).split(/-----\w+ CERTIFICATE REQUEST-----/);
  const request = AsnConvert.parse(Buffer.from(base64, 'base64'), CertificationRequest);
  const signed = Buffer.from(AsnConvert.serialize(request.certificationRequestInfo));
  expect(request.signatureAlgorithm.algorithm).toBe(algorithm);
  expect(signed.includes(key.publicKey)).toBe(true);
  expect(verify(keySpecs[keySpec].ownHash.name, signed, publicKey, Buffer.from(request.signature))).toBe(true);

  const certificate = new X509Certificate(await createSelfSigned(key, subject, 30));
  expect(certificate.verify(publicKey)).toBe(true);
  expect(certificate.checkPrivateKey(key.privateKey)).toBe(true);
  expect(certificate.subject).toBe('C=DE\nO=Acme\\, Inc.\nCN=Test Signer');
});

test.each([30, 36_500])('a self-signed certificate runs from five minutes ago for %i days', async (days) => {
  const key = createKey();
  const now = Date.now() / 1000;
  const der = await createSelfSigned(key, subject, days);
  const chain = readCertificateChain(der, key.publicKey);
  expect(chain).toMatchObject({ subjectDN: subject, issuerDN: subject, commonName: 'Test Signer' });
  expect(chain.notBefore).toBeCloseTo(now - 300, -2);
  expect(chain.notAfter).toBeCloseTo(now + days * 86_400, -2);
  expect(keyUsagesOf(der)).toEqual(['digitalSignature', 'nonRepudiation']);
});

test('bad input is refused before the key signs', async () => {
  const key = { ...createKey(), signDigest: vi.fn() };
  await expect(createCsr(key, 'O=Acme, Inc.')).rejects.toMatchObject({ field: 'subject' });
  await expect(createSelfSigned(key, 'O=Acme, Inc.', 1)).rejects.toMatchObject({ field: 'subject' });
  for (const days of [0, 1.5, 1e9]) {
    await expect(createSelfSigned(key, subject, days)).rejects.toMatchObject({ field: 'days' });
  }
  expect(key.signDigest).not.toHaveBeenCalled();
});

test('a request that fails its own check is never returned', async () => {
  const key = { ...createKey(), signDigest: createKey().signDigest };
  await expect(createCsr(key, subject)).rejects.toMatchObject({ reason: 'internal' });
});

test('the throw-away CA issues a chain to its root, for years or for the dates given', async () => {
  const [ca, { publicKey, publicKeyPem }] = [await createThrowawayCa(), createKey()];
  const issue = async (dates) =>
    readCertificateChain(Buffer.from(await ca.issue({ publicKeyPem, subject, ...dates })), publicKey);
  const root = new X509Certificate(ca.certificatePem);

  const { certificates, notAfter } = await issue({});
  expect(certificates.slice(1)).toEqual([root.raw]);
  expect(certificates.map(keyUsagesOf)).toEqual([
    ['digitalSignature', 'nonRepudiation'],
    ['crlSign', 'keyCertSign'],
  ]);
  expect(root.ca).toBe(true);
  expect(notAfter * 1000).toBeGreaterThan(inDays(5 * 365).getTime());
  expect(await issue({ notBefore: new Date(1e12), notAfter: new Date(1.1e12) })).toMatchObject({
    notBefore: 1e9,
    notAfter: 1.1e9,
  });
});
