import { createHmac, createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import type { SignatureAlgorithm } from '../../../../lib/basics/algorithms/algorithms.ts';
import { specs } from './key-specs.ts';
import type { StoredKey } from './key-store.ts';
import { signPkcs1, signPss } from './rsa.ts';

// Parsing a key costs about as much as signing with it.
const parsedKeys = new WeakMap<StoredKey, KeyObject>();

function privateKeyOf(key: StoredKey): KeyObject {
  const parsed =
    parsedKeys.get(key) ?? createPrivateKey({ key: key.material, encoding: 'base64', format: 'der', type: 'pkcs8' });
  parsedKeys.set(key, parsed);
  return parsed;
}

export function publicKeyOf(key: StoredKey): Buffer {
  return createPublicKey(privateKeyOf(key)).export({ type: 'spki', format: 'der' });
}

export function signDigest(key: StoredKey, { scheme, hash }: SignatureAlgorithm, digest: Buffer): Buffer {
  const spec = specs[key.spec];
  const privateKey = privateKeyOf(key);
  if (spec.family === 'rsa') {
    return scheme === 'pss'
      ? signPss(privateKey, spec.modulusLength, hash, digest)
      : signPkcs1(privateKey, hash, digest);
  }
  const { d } = privateKey.export({ format: 'jwk' });
  if (spec.family !== 'ec' || !d) throw new TypeError(`A ${key.spec} key cannot sign`);
  // KMS promises neither a repeatable signature nor a low S, so nothing may come to rely on them.
  const options = { prehash: false, format: 'der', lowS: false, extraEntropy: true } as const;
  return Buffer.from(spec.curve.sign(digest, Buffer.from(d, 'base64url'), options));
}

export function macOf(key: StoredKey, message: Buffer): Buffer {
  return createHmac('sha256', Buffer.from(key.material, 'base64')).update(message).digest();
}
