import { randomInt } from 'node:crypto';
import type { Context } from '../../aws/runtime/context.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import type { Credential } from '../../records/items/credential.ts';
import { countMiss } from '../../signing/factors/factors.ts';

/** Crockford's base32, which has no letters that look like digits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
/** 140 bits, so the code needs no limit on guesses and can still be used while the credential is locked. */
const GROUPS = 7;

export interface RecoveryGuess {
  code: string;
  attemptId: string;
}

export function newRecoveryCode(): { shown: string; stored: string } {
  const group = () => Array.from({ length: 4 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  const shown = Array.from({ length: GROUPS }, group).join('-');
  return { shown, stored: storedForm(shown) };
}

export async function checkRecoveryCode(context: Context, credential: Credential, guess: RecoveryGuess): Promise<void> {
  if (storedForm(guess.code) === credential.recoveryCode) return;
  await countMiss(context, credential, 'pin', guess.attemptId).catch((error) => {
    if (!isRefusal(error, 'pin_locked', 'otp_locked')) throw error;
  });
  throw new Refusal('recovery_code_wrong', 'The recovery code is wrong, or was used');
}

/** The code is copied from paper, so case, spacing and look-alikes do not matter. */
function storedForm(typed: string): string {
  const letters = typed.normalize('NFKC').toUpperCase();
  return fingerprint(
    letters
      .replace(/[\s\p{Pd}]/gu, '')
      .replaceAll('O', '0')
      .replace(/[IL]/g, '1'),
  );
}
