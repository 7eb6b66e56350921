import type { KeyObject } from 'node:crypto';
import { decrypt, encrypt } from './cipher.ts';

/** A DynamoDB item holds 400 KB. */
const PART_BYTES = 350_000;

/** Encrypts a large value, and cuts it into parts that each fit into an item. */
export function encryptInParts(key: KeyObject, place: string, value: Uint8Array): Buffer[] {
  const whole = Buffer.from(encrypt(key, place, value), 'base64url');
  return Array.from({ length: Math.ceil(whole.length / PART_BYTES) }, (_, part) =>
    whole.subarray(part * PART_BYTES, (part + 1) * PART_BYTES),
  );
}

export function decryptParts(key: KeyObject, place: string, parts: Uint8Array[]): Buffer {
  const value = decrypt(key, place, Buffer.concat(parts).toString('base64url'));
  if (!value) throw new Error(`A stored ${place} is incomplete or was changed`);
  return value;
}
