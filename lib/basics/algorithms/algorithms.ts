export type HashName = 'sha256' | 'sha384' | 'sha512';

export interface HashAlgorithm {
  /** As `node:crypto` names it. */
  name: HashName;
  oid: string;
  bytes: 32 | 48 | 64;
  kmsSuffix: 'SHA_256' | 'SHA_384' | 'SHA_512';
  /** The signature OIDs that imply this hash. */
  pkcs1Oid: string;
  ecdsaOid: string;
}

export const hashAlgorithms: Record<HashName, HashAlgorithm> = {
  sha256: {
    name: 'sha256',
    oid: '2.16.840.1.101.3.4.2.1',
    bytes: 32,
    kmsSuffix: 'SHA_256',
    pkcs1Oid: '1.2.840.113549.1.1.11',
    ecdsaOid: '1.2.840.10045.4.3.2',
  },
  sha384: {
    name: 'sha384',
    oid: '2.16.840.1.101.3.4.2.2',
    bytes: 48,
    kmsSuffix: 'SHA_384',
    pkcs1Oid: '1.2.840.113549.1.1.12',
    ecdsaOid: '1.2.840.10045.4.3.3',
  },
  sha512: {
    name: 'sha512',
    oid: '2.16.840.1.101.3.4.2.3',
    bytes: 64,
    kmsSuffix: 'SHA_512',
    pkcs1Oid: '1.2.840.113549.1.1.13',
    ecdsaOid: '1.2.840.10045.4.3.4',
  },
};

export const allHashes = Object.values(hashAlgorithms);

export const RSA_ENCRYPTION_OID = '1.2.840.113549.1.1.1';
export const RSA_PSS_OID = '1.2.840.113549.1.1.10';
export const EC_PUBLIC_KEY_OID = '1.2.840.10045.2.1';

export const keySpecNames = [
  'RSA_2048',
  'RSA_3072',
  'RSA_4096',
  'ECC_NIST_P256',
  'ECC_NIST_P384',
  'ECC_NIST_P521',
] as const;
export type KeySpecName = (typeof keySpecNames)[number];

export interface KeySpec {
  family: 'rsa' | 'ec';
  bits: number;
  /** For a curve, the one digest length that KMS takes. For RSA, what CSRs and certificates are signed with. */
  ownHash: HashAlgorithm;
  curveOid?: string;
}

export const keySpecs: Record<KeySpecName, KeySpec> = {
  RSA_2048: { family: 'rsa', bits: 2048, ownHash: hashAlgorithms.sha256 },
  RSA_3072: { family: 'rsa', bits: 3072, ownHash: hashAlgorithms.sha256 },
  RSA_4096: { family: 'rsa', bits: 4096, ownHash: hashAlgorithms.sha256 },
  ECC_NIST_P256: { family: 'ec', bits: 256, ownHash: hashAlgorithms.sha256, curveOid: '1.2.840.10045.3.1.7' },
  ECC_NIST_P384: { family: 'ec', bits: 384, ownHash: hashAlgorithms.sha384, curveOid: '1.3.132.0.34' },
  ECC_NIST_P521: { family: 'ec', bits: 521, ownHash: hashAlgorithms.sha512, curveOid: '1.3.132.0.35' },
};

export interface SignatureAlgorithm {
  scheme: 'pkcs1' | 'pss' | 'ecdsa';
  hash: HashAlgorithm;
}

export function hashOfLength(bytes: number): HashAlgorithm | undefined {
  return allHashes.find((hash) => hash.bytes === bytes);
}

export function signatureOid({ scheme, hash }: SignatureAlgorithm): string {
  return { pkcs1: hash.pkcs1Oid, pss: RSA_PSS_OID, ecdsa: hash.ecdsaOid }[scheme];
}

export function defaultAlgorithm(keySpec: KeySpecName): SignatureAlgorithm {
  const { family, ownHash } = keySpecs[keySpec];
  return { scheme: family === 'rsa' ? 'pkcs1' : 'ecdsa', hash: ownHash };
}

/** Clients take the first entry, or break ties by order, so the OIDs that need no further parameter lead. */
export function algorithmOidsOf(keySpec: KeySpecName): string[] {
  const { family, ownHash } = keySpecs[keySpec];
  if (family === 'rsa') return [...allHashes.map((hash) => hash.pkcs1Oid), RSA_ENCRYPTION_OID, RSA_PSS_OID];
  return [ownHash, ...allHashes.filter((hash) => hash !== ownHash)].map((hash) => hash.ecdsaOid);
}

type KmsAlgorithm = `${'ECDSA' | 'RSASSA_PSS' | 'RSASSA_PKCS1_V1_5'}_${HashAlgorithm['kmsSuffix']}`;

export function kmsAlgorithm(keySpec: KeySpecName, { scheme, hash }: SignatureAlgorithm): KmsAlgorithm {
  if (scheme === 'ecdsa') return `ECDSA_${keySpecs[keySpec].ownHash.kmsSuffix}`;
  return scheme === 'pss' ? `RSASSA_PSS_${hash.kmsSuffix}` : `RSASSA_PKCS1_V1_5_${hash.kmsSuffix}`;
}

/**
 * KMS pairs each curve with one digest length. ECDSA reads a digest as an integer cut to the curve's size, so
 * keeping the leftmost bytes, or putting zeros in front, gives the standard signature for the digest as it was sent.
 */
export function fitDigest(keySpec: KeySpecName, digest: Uint8Array): Uint8Array {
  const { family, ownHash } = keySpecs[keySpec];
  if (family === 'rsa') return digest;
  if (digest.length >= ownHash.bytes) return digest.subarray(0, ownHash.bytes);
  return Buffer.concat([Buffer.alloc(ownHash.bytes - digest.length), digest]);
}
