import { Secret, TOTP } from 'otpauth';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { matchesSealedDigest, type Sealed, seal, sealDigest, unsealStored } from '../../aws/secrets/sealing.ts';
import { readItem, type Snapshot } from '../../aws/store/read.ts';
import { fingerprint, randomId } from '../../basics/encoding.ts';
import { missingParameter, Refusal } from '../../basics/errors.ts';
import type { Factor } from '../../records/items/approval.ts';
import type { Credential } from '../../records/items/credential.ts';
import type { User } from '../../records/items/user.ts';
import { canNotify, notifyOwner } from '../../records/messages/notify.ts';
import {
  checkUnlocked,
  checkUnspent,
  claimLockNotice,
  counterKey,
  type RightCode,
  recordHit,
  recordMiss,
} from './guess-counter.ts';
import { matchesCode } from './online-code.ts';

/** A credential, and the person whose it is. */
export interface Owned {
  user: User;
  credential: Credential;
}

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

/**
 * Checks every factor that the credential has, and returns their names. A missing factor does not count as wrong.
 * A secret is compared only where a wrong guess would count, so no number of other tries can tell anything about it.
 * A caller that has just read the credential's counter passes that `snapshot`.
 */
export async function checkFactors(
  context: Context,
  { credential, user }: Owned,
  { pin: typedPin, otp: typedCode, attemptId = randomId(6) }: FactorGuess,
  snapshot?: Snapshot,
): Promise<Factor[]> {
  const { credentialID, pin } = credential;
  const hasOtp = Boolean(credential.totpSeed || credential.otp);
  if (!pin && !hasOtp) return [];
  if (pin && !typedPin) throw missingParameter('PIN');
  if (hasOtp && !typedCode) throw missingParameter('OTP');
  const key = counterKey(credentialID);
  const counter = snapshot ? snapshot.get(key) : await readItem(context, key);
  checkUnlocked(counter);

  // The code comes first: somebody without a usable one must not be able to try PINs, which last for years.
  const code = hasOtp ? await rightCode(context, { credential, user }, counter?.code, typedCode) : undefined;
  if (hasOtp && !code) {
    // The same post is a new guess once another code is the right one.
    await countMiss(context, credential, 'otp', `${attemptId} ${credential.otp ? counter?.code : TOTP.counter()}`);
    throw new Refusal('otp_wrong', 'The OTP is invalid');
  }
  if (code) checkUnspent(counter, code, attemptId);
  if (pin && !(await matchesSealedDigest(context, pinPlace(credentialID), pin.sealed, normalize(typedPin)))) {
    await countMiss(context, credential, 'pin', attemptId);
    throw new Refusal('pin_wrong', 'The PIN is invalid');
  }
  await recordHit(context, credentialID, code, attemptId);
  return [...(pin ? ['pin' as const] : []), ...(hasOtp ? ['otp' as const] : [])];
}

async function rightCode(
  context: Context,
  { credential, user }: Owned,
  sent: Sealed | undefined,
  typed: string | undefined,
): Promise<RightCode | undefined> {
  const { credentialID, totpSeed } = credential;
  if (totpSeed) {
    const step = stepOf(await unsealStored(context, totpPlace(credentialID), totpSeed), typed);
    return step === undefined ? undefined : { step };
  }
  return sent && (await matchesCode(context, credential, user, sent, digitsOf(typed))) ? { sealed: sent } : undefined;
}

/** A repeated `attempt` counts once. The guess that locks the credential also tells its owner. */
export async function countMiss(context: Context, credential: Credential, factor: Factor, attempt: string) {
  await recordMiss(context, credential.credentialID, factor, fingerprint(attempt));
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
