import { decodeBase64 } from '../basics/encoding.ts';
import { Refusal } from '../basics/errors.ts';
import { limits } from '../basics/limits.ts';
import { sha1Refusal } from './algorithm-names.ts';
import { type HashAlgorithm, hashOfLength } from './algorithms.ts';

const SHA1_BYTES = 20;

export function checkBatchSize(size: number, field: string): void {
  if (size === 0) throw new Refusal('hashes_empty', `Invalid parameter ${field}: it is empty`, { field });
  if (size > limits.hashes) {
    throw new Refusal('invalid_parameter', `Invalid parameter ${field}: at most ${limits.hashes} hashes`, { field });
  }
}

/** Without a stated algorithm the length tells it: no two supported hashes have the same. */
export function readDigest(text: string, hash: HashAlgorithm | undefined, field: string): Buffer {
  const digest = decodeBase64(text);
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
