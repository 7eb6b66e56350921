import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

const BASE64 = /^([A-Za-z0-9+/_-]*)(={0,2})$/;

/**
 * Reads either base64 alphabet, padded or not. A space counts as the `+` that a query string made of it.
 * `Buffer.from` alone would skip characters that it does not know and return other bytes.
 */
export function decodeBase64(text: string): Buffer | undefined {
  // For the usual spelling this check is enough, and on a whole document it is far quicker than the pattern.
  const bytes = Buffer.from(text, 'base64');
  if (bytes.toString('base64') === text) return bytes;
  const [, digits, padding] = BASE64.exec(text.replaceAll(' ', '+')) ?? [];
  if (digits === undefined || digits.length % 4 === 1) return undefined;
  if (padding && (digits.length + padding.length) % 4 !== 0) return undefined;
  return Buffer.from(digits, 'base64');
}

/** Base64 has spare bits, so a decoder takes several spellings for the same bytes. This takes one. */
export function decodeExactBase64Url(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64url');
  return bytes.toString('base64url') === text ? bytes : undefined;
}

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64');
}

export function sha256(data: string | Uint8Array): Buffer {
  return createHash('sha256').update(data).digest();
}

export function randomId(bytes = 16): string {
  return randomBytes(bytes).toString('base64url');
}

/** What is stored in place of a random secret. */
export function fingerprint(secret: string): string {
  return sha256(secret).toString('base64url');
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}

export function epochSeconds(): number {
  return Math.floor(Date.now() / 1000);
}
