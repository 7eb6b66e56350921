import { Secret, TOTP } from 'otpauth';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { matchesSealedDigest, seal, sealDigest, unsealStored } from '../../aws/secrets/sealing.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { missingParameter, Refusal } from '../../basics/errors.ts';
import type { Factor } from '../../records/items/approval.ts';
import type { Credential } from '../../records/items/credential.ts';
import { canNotify, notifyOwner } from '../../records/messages/notify.ts';
import { claimLockNotice, recordCodeHit, recordHit, recordMiss } from './guess-counter.ts';
import { compareCode } from './online-code.ts';

export interface FactorGuess {
  pin?: string;
  otp?: string;
  /** The same for each post of one form with the same values, so that a reload or a double click counts once. */
  attemptId?: string;
}

const pinPlace = (credentialID: string) => `pin ${credentialID}`;
const totpPlace = (credentialID: string) => `totp ${credentialID}`;

/** Keyboards differ in how they compose accents, and some type wide digits. Neither may count as a wrong guess. */
const normalize = (typed = '') => typed.normalize('NFKC');

/** Authenticator apps show a code as two groups. */
const digitsOf = (code?: string) => normalize(code).replaceAll(' ', '');

export async function sealPin(context: Context, credentialID: string, typed: string): Promise<Credential['pin']> {
  const pin = normalize(typed);
  return { sealed: await sealDigest(context, pinPlace(credentialID), pin), isNumeric: /^\d+$/.test(pin) };
}

export async function newTotpSeed(context: Context, credentialID: string, label: string) {
  const seed = Buffer.from(new Secret({ size: 20 }).bytes);
  return {
    totpSeed: await sealTotpSeed(context, credentialID, seed),
    otpauthUri: totpFor(context, label, seed).toString(),
  };
}

export function sealTotpSeed(context: Context, credentialID: string, seed: Buffer) {
  return seal(context, totpPlace(credentialID), seed);
}

/** SHA-1, six digits and 30 s: the only form that every authenticator app supports. */
export function totpFor({ settings }: Context, label: string, seed: Buffer): TOTP {
  // The one colon in a label parts the issuer from the account. Some apps refuse a second, also when it is escaped.
  const issuer = settings.info.name.replaceAll(':', '');
  return new TOTP({ issuer, label: label.replaceAll(':', '_'), secret: Secret.fromHex(seed.toString('hex')) });
}

/** Checks every factor that the credential has, and returns their names. A missing factor does not count as wrong. */
export async function checkFactors(context: Context, credential: Credential, guess: FactorGuess): Promise<Factor[]> {
  const { credentialID, pin, totpSeed } = credential;
  const hasOtp = Boolean(totpSeed || credential.otp);
  if (!pin && !hasOtp) return [];
  if (pin && !guess.pin) throw missingParameter('PIN');
  if (hasOtp && !guess.otp) throw missingParameter('OTP');

  if (pin && !(await matchesSealedDigest(context, pinPlace(credentialID), pin.sealed, normalize(guess.pin)))) {
    await countMiss(context, credential, 'pin', guess.attemptId);
    throw new Refusal('pin_wrong', 'The PIN is invalid');
  }
  const seed = totpSeed && (await unsealStored(context, totpPlace(credentialID), totpSeed));
  const step = seed ? stepOf(seed, guess.otp) : undefined;
  const code = credential.otp && (await compareCode(context, credential, digitsOf(guess.otp)));
  if (hasOtp && step === undefined && !code?.isRight) {
    // The same post is a new guess once another code is the right one.
    const against = seed ? TOTP.counter() : code?.sealed;
    await countMiss(context, credential, 'otp', guess.attemptId && fingerprint(`${guess.attemptId} ${against}`));
    throw new Refusal('otp_wrong', 'The OTP is invalid');
  }
  if (code) await recordCodeHit(context, credentialID, code.sealed, guess.attemptId);
  else await recordHit(context, credentialID, step, guess.attemptId);
  return [...(pin ? ['pin' as const] : []), ...(hasOtp ? ['otp' as const] : [])];
}

/** The guess that locks the credential also tells its owner. */
export async function countMiss(context: Context, credential: Credential, factor: Factor, attemptId?: string) {
  await recordMiss(context, credential.credentialID, factor, attemptId);
  if (!canNotify(context)) return;
  await cleanUp(context, 'announce a lock', async (fresh) => {
    if (await claimLockNotice(fresh, credential.credentialID)) await notifyOwner(fresh, credential, 'locked');
  });
}

/** One step either way allows for a slow typist and a phone's clock. */
export function stepOf(seed: Buffer, code: string | undefined): number | undefined {
  const token = digitsOf(code);
  if (!/^\d{6}$/.test(token)) return undefined;
  const timestamp = Date.now();
  const delta = TOTP.validate({ token, secret: Secret.fromHex(seed.toString('hex')), timestamp, window: 1 });
  return delta === null ? undefined : TOTP.counter({ timestamp }) + delta;
}
