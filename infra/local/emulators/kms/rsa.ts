import { constants, createHash, type KeyObject, privateEncrypt, randomBytes } from 'node:crypto';
import type { HashAlgorithm } from '../../../../lib/basics/algorithms/algorithms.ts';
import { digestInfo } from '../../../../lib/basics/algorithms/der-forms.ts';

// node:crypto signs only what it has hashed itself, so a digest is padded here and given to the bare RSA operation.

/** RFC 8017, section 9.2. */
export function signPkcs1(key: KeyObject, hash: HashAlgorithm, digest: Buffer): Buffer {
  return privateEncrypt({ key, padding: constants.RSA_PKCS1_PADDING }, digestInfo(hash, digest));
}

/** RFC 8017, section 9.1.1, for a modulus of whole bytes and a salt as long as the hash. */
export function signPss(key: KeyObject, modulusLength: number, hash: HashAlgorithm, digest: Buffer): Buffer {
  const salt = randomBytes(hash.bytes);
  const seed = createHash(hash.name).update(Buffer.alloc(8)).update(digest).update(salt).digest();
  const blockLength = modulusLength / 8 - hash.bytes - 1;
  const block = Buffer.concat([Buffer.alloc(blockLength - salt.length - 1), Buffer.of(1), salt]);
  const mask = mgf1(hash, seed, blockLength);
  const masked = block.map((byte, index) => (byte ^ mask.readUInt8(index)) & (index === 0 ? 0x7f : 0xff));
  return privateEncrypt({ key, padding: constants.RSA_NO_PADDING }, Buffer.concat([masked, seed, Buffer.of(0xbc)]));
}

function mgf1(hash: HashAlgorithm, seed: Buffer, length: number): Buffer {
  const blocks = Array.from({ length: Math.ceil(length / hash.bytes) }, (_, index) => {
    const counter = Buffer.alloc(4);
    counter.writeUInt32BE(index);
    return createHash(hash.name).update(seed).update(counter).digest();
  });
  return Buffer.concat(blocks, length);
}
