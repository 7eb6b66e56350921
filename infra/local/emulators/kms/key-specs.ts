import { generateKeyPair, randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import type { KeyUsageType, SigningAlgorithmSpec } from '@aws-sdk/client-kms';
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { allHashes, keySpecNames, type SignatureAlgorithm } from '../../../../lib/basics/algorithms/algorithms.ts';

export const specNames = [...keySpecNames, 'ECC_SECG_P256K1', 'HMAC_256', 'SYMMETRIC_DEFAULT'] as const;
export type SpecName = (typeof specNames)[number];

type Spec = { usages: KeyUsageType[] } & (
  | { family: 'rsa'; modulusLength: number }
  | { family: 'ec'; namedCurve: string; curve: ECDSA; algorithm: SigningAlgorithmSpec }
  | { family: 'secret' }
);

function rsa(modulusLength: number): Spec {
  return { family: 'rsa', modulusLength, usages: ['SIGN_VERIFY', 'ENCRYPT_DECRYPT'] };
}

function ec(namedCurve: string, curve: ECDSA, algorithm: SigningAlgorithmSpec): Spec {
  return { family: 'ec', namedCurve, curve, algorithm, usages: ['SIGN_VERIFY'] };
}

// Stated apart from the service's table, so that a mistake there is refused here as KMS would refuse it.
export const specs: Record<SpecName, Spec> = {
  RSA_2048: rsa(2048),
  RSA_3072: rsa(3072),
  RSA_4096: rsa(4096),
  ECC_NIST_P256: ec('P-256', p256, 'ECDSA_SHA_256'),
  ECC_NIST_P384: ec('P-384', p384, 'ECDSA_SHA_384'),
  ECC_NIST_P521: ec('P-521', p521, 'ECDSA_SHA_512'),
  ECC_SECG_P256K1: ec('secp256k1', secp256k1, 'ECDSA_SHA_256'),
  HMAC_256: { family: 'secret', usages: ['GENERATE_VERIFY_MAC'] },
  SYMMETRIC_DEFAULT: { family: 'secret', usages: ['ENCRYPT_DECRYPT'] },
};

export const signingAlgorithms = new Map<SigningAlgorithmSpec, SignatureAlgorithm>(
  allHashes.flatMap((hash): [SigningAlgorithmSpec, SignatureAlgorithm][] => [
    [`RSASSA_PKCS1_V1_5_${hash.kmsSuffix}`, { scheme: 'pkcs1', hash }],
    [`RSASSA_PSS_${hash.kmsSuffix}`, { scheme: 'pss', hash }],
    [`ECDSA_${hash.kmsSuffix}`, { scheme: 'ecdsa', hash }],
  ]),
);

export function signingAlgorithmsOf(name: SpecName): SigningAlgorithmSpec[] {
  const spec = specs[name];
  if (spec.family === 'secret') return [];
  if (spec.family === 'ec') return [spec.algorithm];
  return [...signingAlgorithms.keys()].filter((algorithm) => algorithm.startsWith('RSASSA_')).sort();
}

const generatePair = promisify(generateKeyPair);

/** PKCS#8 DER for a key pair, plain bytes for a secret key. */
export async function generateMaterial(name: SpecName): Promise<Buffer> {
  const spec = specs[name];
  if (spec.family === 'secret') return randomBytes(32);
  const { privateKey } = await (spec.family === 'rsa'
    ? generatePair('rsa', { modulusLength: spec.modulusLength })
    : generatePair('ec', { namedCurve: spec.namedCurve }));
  return privateKey.export({ type: 'pkcs8', format: 'der' });
}
