import { constants, createHash, randomBytes, verify, type X509Certificate } from 'node:crypto';

// Written out here, so that a slip in the service's own table cannot hide in the tests.
export const OID = {
  sha256: '2.16.840.1.101.3.4.2.1',
  sha384: '2.16.840.1.101.3.4.2.2',
  sha512: '2.16.840.1.101.3.4.2.3',
  rsaEncryption: '1.2.840.113549.1.1.1',
  sha1WithRsa: '1.2.840.113549.1.1.5',
  rsaPss: '1.2.840.113549.1.1.10',
  sha256WithRsa: '1.2.840.113549.1.1.11',
  sha384WithRsa: '1.2.840.113549.1.1.12',
  sha512WithRsa: '1.2.840.113549.1.1.13',
  sha256WithEcdsa: '1.2.840.10045.4.3.2',
  sha384WithEcdsa: '1.2.840.10045.4.3.3',
  sha512WithEcdsa: '1.2.840.10045.4.3.4',
};

/** Some bytes to sign, and their digest: `hash` in base64 and `urlHash` in base64url. */
export function newDocument(algorithm = 'sha256', content: Buffer = randomBytes(24)) {
  const digest = createHash(algorithm).update(content).digest();
  return { algorithm, content, digest, hash: digest.toString('base64'), urlHash: digest.toString('base64url') };
}

export type TestDocument = ReturnType<typeof newDocument>;

export const newDocuments = (count: number) => Array.from({ length: count }, () => newDocument());

export const hashesOf = (documents: TestDocument[]) => documents.map(({ hash }) => hash);

/** Verifies over the document's content with node:crypto, against the certificate. */
export function verifies(
  certificate: X509Certificate,
  { algorithm, content, digest }: TestDocument,
  signature: string | Buffer,
  { pss = false } = {},
) {
  const padding = pss ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: digest.length } : {};
  const bytes = typeof signature === 'string' ? Buffer.from(signature, 'base64') : signature;
  return verify(algorithm, content, { key: certificate.publicKey, ...padding }, bytes);
}
