import { Secret, TOTP } from 'otpauth';
import type { Context } from '../aws/context.ts';
import { missingParameter, Refusal } from '../basics/errors.ts';
import type { Factor } from '../records/approval.ts';
import type { Credential } from '../records/credential.ts';
import { matchesSealedDigest, seal, sealDigest, unsealStored } from '../secrets/sealing.ts';
import { recordHit, recordMiss } from './guess-counter.ts';

export interface FactorGuess {
  pin?: string;
  otp?: string;
}

const pinPlace = (credentialID: string) => `pin ${credentialID}`;
const totpPlace = (credentialID: string) => `totp ${credentialID}`;

/** Keyboards differ in how they compose accents, and some type wide digits. Neither may count as a wrong guess. */
const normalize = (typed = '') => typed.normalize('NFKC');

export async function sealPin(context: Context, credentialID: string, typed: string): Promise<Credential['pin']> {
  const pin = normalize(typed);
  return { sealed: await sealDigest(context, pinPlace(credentialID), pin), isNumeric: /^\d+$/.test(pin) };
}

/** SHA-1, six digits and 30 s: the only form that every authenticator app supports. */
export async function newTotpSeed(context: Context, credentialID: string, label: string) {
  const secret = new Secret({ size: 20 });
  return {
    totpSeed: await seal(context, totpPlace(credentialID), secret.bytes),
    otpauthUri: new TOTP({ issuer: context.settings.info.name, label, secret }).toString(),
  };
}

/** Checks every factor that the credential has, and returns their names. A missing factor does not count as wrong. */
export async function checkFactors(context: Context, credential: Credential, guess: FactorGuess): Promise<Factor[]> {
  const { credentialID, pin, totpSeed } = credential;
  if (!pin && !totpSeed) return [];
  if (pin && !guess.pin) throw missingParameter('PIN');
  if (totpSeed && !guess.otp) throw missingParameter('OTP');

  if (pin && !(await matchesSealedDigest(context, pinPlace(credentialID), pin.sealed, normalize(guess.pin)))) {
    await recordMiss(context, credentialID, 'pin');
    throw new Refusal('pin_wrong', 'The PIN is invalid');
  }
  const seed = totpSeed && (await unsealStored(context, totpPlace(credentialID), totpSeed));
  const step = seed ? stepOf(seed, normalize(guess.otp)) : undefined;
  if (seed && step === undefined) {
    await recordMiss(context, credentialID, 'otp');
    throw new Refusal('otp_wrong', 'The OTP is invalid');
  }
  await recordHit(context, credentialID, step);
  return [...(pin ? ['pin' as const] : []), ...(seed ? ['otp' as const] : [])];
}

/** One step either way allows for a slow typist and a phone's clock. */
function stepOf(seed: Buffer, code: string): number | undefined {
  // Authenticator apps show the code as two groups.
  const token = code.replaceAll(' ', '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const timestamp = Date.now();
  const delta = TOTP.validate({ token, secret: Secret.fromHex(seed.toString('hex')), timestamp, window: 1 });
  return delta === null ? undefined : TOTP.counter({ timestamp }) + delta;
}
