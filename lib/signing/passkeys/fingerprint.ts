import { createPublicKey, type KeyObject } from 'node:crypto';
import { sha256 } from '../../basics/encoding.ts';

/** The SHA-256 of a key's SubjectPublicKeyInfo, as `openssl pkey -pubin -outform DER | sha256sum` prints it. */
export function keyFingerprint(key: KeyObject | string): string {
  const parsed = typeof key === 'string' ? createPublicKey(key) : key;
  return spkiFingerprint(parsed.export({ type: 'spki', format: 'der' }));
}

export function spkiFingerprint(spki: Uint8Array): string {
  return sha256(spki).toString('hex');
}
