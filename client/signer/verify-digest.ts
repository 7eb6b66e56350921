import { constants, createHash, type KeyObject, publicDecrypt } from 'node:crypto';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import type { HashAlgorithm } from '../../lib/basics/algorithms/algorithms.ts';
import { digestInfo } from '../../lib/basics/algorithms/der-forms.ts';
import type { Signer } from './algorithm.ts';

const curves: Record<string, typeof p256> = { 'P-256': p256, 'P-384': p384, 'P-521': p521 };

/** Node's own `verify` insists on hashing the data itself, and here there is only the digest. */
export function verifiesDigest({ publicKey, algorithm }: Signer, digest: Uint8Array, signature: Buffer): boolean {
  try {
    if (algorithm.scheme === 'ecdsa') return verifiesEcdsa(publicKey, digest, signature);
    if (algorithm.scheme === 'pss') return verifiesPss(publicKey, algorithm.hash, digest, signature);
    return publicDecrypt(publicKey, signature).equals(digestInfo(algorithm.hash, digest));
  } catch {
    return false;
  }
}

function verifiesEcdsa(key: KeyObject, digest: Uint8Array, signature: Buffer): boolean {
  const { crv = '', x = '', y = '' } = key.export({ format: 'jwk' });
  const point = Buffer.concat([Buffer.of(4), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')]);
  return curves[crv]?.verify(signature, digest, point, { prehash: false, lowS: false, format: 'der' }) ?? false;
}

/** RFC 8017, 9.1.2, with a salt as long as the hash. */
function verifiesPss(key: KeyObject, hash: HashAlgorithm, digest: Uint8Array, signature: Buffer): boolean {
  const hashOf = (...parts: Uint8Array[]) => createHash(hash.name).update(Buffer.concat(parts)).digest();
  const bits = (key.asymmetricKeyDetails?.modulusLength ?? 0) - 1;
  const encoded = publicDecrypt({ key, padding: constants.RSA_NO_PADDING }, signature).subarray(-Math.ceil(bits / 8));
  const [masked, seed] = [encoded.subarray(0, -hash.bytes - 1), encoded.subarray(-hash.bytes - 1, -1)];
  const counters = Array.from({ length: Math.ceil(masked.length / hash.bytes) }, (_, count) =>
    Buffer.of(0, 0, 0, count),
  );
  const mask = Buffer.concat(counters.map((counter) => hashOf(seed, counter)));
  mask[0] = mask.readUInt8() & (0xff >> (encoded.length * 8 - bits));
  const block = masked.map((byte, place) => byte ^ mask.readUInt8(place));
  const salt = block.subarray(-hash.bytes);
  const expected = Buffer.concat([Buffer.alloc(block.length - hash.bytes - 1), Buffer.of(1), salt]);
  return encoded.at(-1) === 0xbc && expected.equals(block) && hashOf(Buffer.alloc(8), digest, salt).equals(seed);
}
