import { createHash } from 'node:crypto';
import { type HashAlgorithm, hashOfLength } from '../../basics/algorithms/algorithms.ts';
import { toBase64 } from '../../basics/encoding.ts';
import type { Terms } from '../../records/items/approval.ts';

/**
 * The hash of a whole file, by the approval's algorithm, which need not be the signature's. An approval keeps only
 * its hashes, but their length tells the algorithm. One without hashes leaves it to the signature.
 */
export function approvedHashOf(file: Uint8Array, { hashes = [] }: Terms, ofSignature: HashAlgorithm): Buffer {
  const hashWith = ({ name }: HashAlgorithm) => createHash(name).update(file).digest();
  const lengths = new Set(hashes.map((hash) => Buffer.byteLength(hash, 'base64')));
  const digests = [...lengths].flatMap((length) => hashOfLength(length) ?? []).map(hashWith);
  return digests.find((digest) => hashes.includes(toBase64(digest))) ?? hashWith(ofSignature);
}
