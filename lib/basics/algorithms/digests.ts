import { decodeBase64 } from '../encoding.ts';
import { Refusal } from '../errors.ts';
import { limits } from '../limits.ts';
import { sha1Refusal } from './algorithm-names.ts';
import { type HashAlgorithm, hashOfLength } from './algorithms.ts';

const SHA1_BYTES = 20;

const HEX_DIGEST = /^(0x)?([\da-f]{2}[: ]?){20,64}$/i;

/** A real digest in base64 has next to no chance of this. A made-up one, such as all zeros, has few distinct digits. */
const looksLikeHex = (text: string) => HEX_DIGEST.test(text) && new Set(text).size > 6;

export function checkBatchSize(size: number, field: string): void {
  if (size === 0) throw new Refusal('hashes_empty', `Invalid parameter ${field}: it is empty`, { field });
  if (size > limits.hashes) {
    throw new Refusal('invalid_parameter', `Invalid parameter ${field}: at most ${limits.hashes} hashes`, { field });
  }
}

/** Without a stated algorithm the length tells it: no two supported hashes have the same. */
export function readDigest(text: string, hash: HashAlgorithm | undefined, field: string): Buffer {
  const digest = decodeBase64(text);
  // SHA-256 in hex reads as base64 of 48 bytes, and that hex in base64 as 64. Both would pass for a longer digest.
  if (looksLikeHex(text) || (digest && looksLikeHex(digest.toString('latin1')))) {
    const cause = "it looks like hex. Send the digest's own bytes in base64";
    throw new Refusal('hash_length', `Invalid parameter ${field}: ${cause}`, { field });
  }
  if (!digest) throw new Refusal('hash_encoding', `Invalid parameter ${field}: it is not base64`, { field });
  if (!hash && digest.length === SHA1_BYTES) throw sha1Refusal(field);
  if (hash ? digest.length !== hash.bytes : !hashOfLength(digest.length)) {
    const expected = hash ? `${hash.name} has ${hash.bytes}` : 'a digest has 32, 48 or 64';
    throw new Refusal('hash_length', `Invalid parameter ${field}: it has ${digest.length} bytes, ${expected}`, {
      field,
    });
  }
  return digest;
}

export function readDigests(texts: string[], hash: HashAlgorithm | undefined, field = 'hashes'): Buffer[] {
  checkBatchSize(texts.length, field);
  return texts.map((text, place) => readDigest(text, hash, `${field}[${place}]`));
}
