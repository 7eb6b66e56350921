import { createCipheriv, createDecipheriv, type KeyObject, randomBytes } from 'node:crypto';
import { decodeExactBase64Url } from '../../basics/encoding.ts';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** AES-256-GCM, as the base64url of IV, ciphertext and tag. It opens only for the same `place`. */
export function encrypt(key: KeyObject, place: string, value: Uint8Array): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key, iv).setAAD(Buffer.from(place));
  return Buffer.concat([iv, cipher.update(value), cipher.final(), cipher.getAuthTag()]).toString('base64url');
}

export function decrypt(key: KeyObject, place: string, text: string): Buffer | undefined {
  const bytes = decodeExactBase64Url(text);
  if (!bytes || bytes.length < IV_BYTES + TAG_BYTES) return undefined;
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
  try {
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}
