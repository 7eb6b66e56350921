import { fingerprint } from '../../basics/encoding.ts';
import type { Sealed } from './sealing.ts';

/** Wrong passwords are slowed down. Wrong client secrets are not, so those must be longer. */
export const ADVISED_LENGTH = { password: 8, clientSecret: 16 };

const FEWEST_DISTINCT_CHARACTERS = 4;
const RUNS = ['01234567890123456789', 'abcdefghijklmnopqrstuvwxyz', 'qwertyuiop', 'password'].flatMap((run) => [
  run,
  [...run].reverse().join(''),
]);

/** Such as 0000, 1212 or 123456. */
export function isPattern(secret: string): boolean {
  return RUNS.some((run) => run.includes(secret.toLowerCase())) || /^(.{1,3})\1+$/su.test(secret);
}

export function isWeak(secret: string, kind: keyof typeof ADVISED_LENGTH, id: string): boolean {
  const isShort = secret.length < ADVISED_LENGTH[kind] || new Set(secret).size < FEWEST_DISTINCT_CHARACTERS;
  return isShort || isPattern(secret) || secret.toLowerCase() === id.toLowerCase();
}

/** Stored beside a weak secret. It names that very secret, so it lapses whichever way the secret is replaced. */
export function weaknessMark(sealed: Sealed): string {
  return fingerprint(sealed);
}

export function isMarkedWeak(sealed: Sealed | undefined, mark: string | undefined): boolean {
  return sealed !== undefined && mark === weaknessMark(sealed);
}
