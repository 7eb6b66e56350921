import { createCipheriv, createDecipheriv, createHash, createHmac } from 'node:crypto';
import { charge } from '../../../basics/work-budget.ts';
import type { Ref } from './values.ts';

/** Encrypts the strings or the streams of a file, each with the key of the object that holds it. */
export interface Method {
  encrypt(plain: Buffer, id: Ref): Buffer;
  decrypt(sealed: Buffer, id: Ref): Buffer;
}

const BLOCK = 16;

export const md5 = (...parts: Buffer[]) => createHash('md5').update(Buffer.concat(parts)).digest();

/** Node's OpenSSL no longer has it. It protects nothing here: these files open without a password. */
export function rc4(key: Uint8Array, data: Buffer): Buffer {
  charge('call');
  charge('slowByte', data.length);
  const state = Buffer.from(Array.from({ length: 256 }, (_, place) => place));
  function swap(i: number, j: number): number {
    const [a, b] = [state.readUInt8(i), state.readUInt8(j)];
    state[i] = b;
    state[j] = a;
    return (a + b) & 0xff;
  }
  for (let i = 0, j = 0; i < 256; i++) {
    j = (j + state.readUInt8(i) + (key[i % key.length] ?? 0)) & 0xff;
    swap(i, j);
  }
  const result = Buffer.alloc(data.length);
  for (let place = 0, j = 0; place < data.length; place++) {
    const i = (place + 1) & 0xff;
    j = (j + state.readUInt8(i)) & 0xff;
    result[place] = data.readUInt8(place) ^ state.readUInt8(swap(i, j));
  }
  return result;
}

/** Whole blocks, with no padding added or removed. */
export function aesBlocks(direction: 'encrypt' | 'decrypt', key: Buffer, iv: Buffer, data: Buffer): Buffer {
  charge('call');
  const algorithm = `aes-${key.length * 8}-cbc`;
  const cipher = direction === 'encrypt' ? createCipheriv(algorithm, key, iv) : createDecipheriv(algorithm, key, iv);
  return cipher.setAutoPadding(false).update(data);
}

function aes(keyOf: (id: Ref) => Buffer): Method {
  return {
    encrypt(plain, id) {
      // Not random, so that another process can write the same revision again.
      const iv = createHmac('sha256', keyOf(id)).update(`${id.number} `).update(plain).digest().subarray(0, BLOCK);
      const padding = BLOCK - (plain.length % BLOCK);
      const padded = Buffer.concat([plain, Buffer.alloc(padding, padding)]);
      return Buffer.concat([iv, aesBlocks('encrypt', keyOf(id), iv, padded)]);
    },
    decrypt(sealed, id) {
      if (sealed.length < 2 * BLOCK) return Buffer.alloc(0);
      const padded = aesBlocks('decrypt', keyOf(id), sealed.subarray(0, BLOCK), sealed.subarray(BLOCK));
      const padding = padded.at(-1) ?? 0;
      return padded.subarray(0, padded.length - (padding <= BLOCK ? padding : 0));
    },
  };
}

/** By its name in a crypt filter. Undefined if it is unknown, or does not go with a key of that length. */
export function methodFor(name: string | undefined, fileKey: Buffer): Method | undefined {
  function objectKey({ number, generation }: Ref, salt: string): Buffer {
    const id = Buffer.from([number, number >> 8, number >> 16, generation, generation >> 8]);
    return md5(fileKey, id, Buffer.from(salt)).subarray(0, fileKey.length + id.length);
  }
  const withRc4 = (data: Buffer, id: Ref) => rc4(objectKey(id, ''), data);
  if (name === 'None') return { encrypt: (plain) => plain, decrypt: (plain) => plain };
  if (name === 'V2') return { encrypt: withRc4, decrypt: withRc4 };
  if (name === 'AESV2' && fileKey.length === 16) return aes((id) => objectKey(id, 'sAlT'));
  if (name === 'AESV3' && fileKey.length === 32) return aes(() => fileKey);
  return undefined;
}
