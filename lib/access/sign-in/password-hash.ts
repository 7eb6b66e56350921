import { randomBytes, scrypt } from 'node:crypto';
import type { Service } from '../../aws/runtime/service.ts';
import { type Sealed, seal, unsealStored } from '../../aws/secrets/sealing.ts';
import { sameBytes } from '../../basics/encoding.ts';

const SALT_BYTES = 16;
// The hash is stored encrypted, which already stops offline guessing. scrypt helps if the service secret leaks too.
const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };

const place = (userID: string) => `password ${userID}`;

function stretch(password: string, salt: Uint8Array): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    // Keyboards differ in how they compose accented letters.
    scrypt(password.normalize('NFKC'), salt, 32, COST, (error, hash) => (error ? reject(error) : resolve(hash))),
  );
}

export async function sealPassword(service: Service, userID: string, password: string): Promise<Sealed> {
  const salt = randomBytes(SALT_BYTES);
  return seal(service, place(userID), Buffer.concat([salt, await stretch(password, salt)]));
}

/** Takes as long without a stored password as with one, so that timing does not tell who has an account. */
export async function matchesPassword(service: Service, userID: string, sealed: Sealed | undefined, guess: string) {
  const stored = sealed ? await unsealStored(service, place(userID), sealed) : Buffer.alloc(SALT_BYTES);
  return sameBytes(await stretch(guess, stored.subarray(0, SALT_BYTES)), stored.subarray(SALT_BYTES));
}
