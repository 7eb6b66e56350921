import { hkdfSync } from 'node:crypto';
import type { Context } from '../../aws/runtime/context.ts';
import { epochSeconds, fingerprint } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import type { Credential } from '../../records/items/credential.ts';
import { countMiss } from '../../signing/factor-checks/factors.ts';

/** Crockford's base32, which has no letters that look like digits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
/** 140 bits, so the code needs no limit on guesses and can still be used while the credential is locked. */
const LENGTH = 28;
const PERIOD_SECONDS = 300;

export interface RecoveryGuess {
  code: string;
  attemptId: string;
}

/** `post` is all that a browser sent: its cookie, the form's random ticket and what was typed. */
export async function newRecoveryCode(context: Context, post: string): Promise<{ shown: string; stored: string }> {
  const shown = await codeFor(context, post, epochSeconds());
  return { shown, stored: storedForm(shown) };
}

/** The credential's code, if this very post made it a moment ago. Its first answer may have been dropped or lost. */
export async function codeMadeBy(context: Context, post: string, credential: Credential): Promise<string | undefined> {
  const now = epochSeconds();
  const codes = await Promise.all([now, now - PERIOD_SECONDS].map((time) => codeFor(context, post, time)));
  return codes.find((code) => isRecoveryCodeOf(credential, code));
}

export function isRecoveryCodeOf(credential: Credential, code: string): boolean {
  return storedForm(code) === credential.recoveryCode;
}

/** Derived and not drawn, so that the same post can get it again although only its hash is stored. */
async function codeFor(context: Context, post: string, time: number): Promise<string> {
  const { storage } = await context.secret.keys();
  const purpose = `recovery code ${Math.floor(time / PERIOD_SECONDS)}`;
  const bytes = new Uint8Array(hkdfSync('sha256', storage, post, purpose, LENGTH));
  return Array.from(bytes, (byte) => ALPHABET[byte % ALPHABET.length])
    .join('')
    .replace(/.{4}(?!$)/g, '$&-');
}

export async function checkRecoveryCode(context: Context, credential: Credential, guess: RecoveryGuess): Promise<void> {
  if (isRecoveryCodeOf(credential, guess.code)) return;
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
