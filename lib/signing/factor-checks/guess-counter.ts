import type { Context } from '../../aws/runtime/context.ts';
import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { Factor } from '../../records/items/approval.ts';
import type { Credential } from '../../records/items/credential.ts';

export const MOST_MISSES = 5;

/** Counts guesses at one credential's PIN and OTP. */
export interface GuessCounter {
  /** `<factor>:<random id>` for each wrong guess in a row. A set, so that a repeated write counts once. */
  misses?: Set<string>;
  /** The latest TOTP time step that was accepted, and the write that accepted it. */
  lastStep?: number;
  lastStepBy?: string;
  /** The latest online code, and the write that accepted it. It is here so that one write checks the lock and spends it. */
  code?: Sealed;
  codeExpiresAt?: number;
  codeUsedBy?: string;
  /** The write that took it on itself to tell the owner of the present lock. */
  announcedBy?: string;
}

/** A one-time code that was typed correctly: the time step of an app's code, or the stored online code. */
export type RightCode = { step: number } | { sealed: Sealed };

// Stored items and IAM policies know this kind as `guard`.
export const counterKey = keysOf<GuessCounter>('grants', 'guard');

const UNLOCKED = '(attribute_not_exists(#misses) OR size(#misses) < :most)';

export function checkUnlocked(counter: GuessCounter | undefined): void {
  if (isLocked(counter)) throw lockedRefusal(counter);
}

/** A code that was used or has expired is refused, but is not a miss. Only the post that used it may come again. */
export function checkUnspent(counter: GuessCounter = {}, code: RightCode, id: string): void {
  const { lastStep = 0, lastStepBy, codeExpiresAt = 0, codeUsedBy = id } = counter;
  const isUnspent =
    'step' in code ? lastStep < code.step || lastStepBy === id : codeExpiresAt > epochSeconds() && codeUsedBy === id;
  if (!isUnspent) throw spentRefusal(code);
}

// Parallel guesses all find the credential unlocked, and these two writes decide which of them count. For one that
// comes too late both make the same calls and give the same answer, so its sender does not learn whether it was right.

export async function recordMiss(context: Context, credentialID: string, factor: Factor, id: string) {
  const miss = `${factor}:${id}`;
  const counted = await update(context, counterKey(credentialID), {
    add: ['#misses :misses'],
    condition: `${UNLOCKED} OR contains(#misses, :miss)`,
    values: { miss, misses: new Set([miss]), most: MOST_MISSES },
  });
  if (!counted) throw lockedRefusal(await readItem(context, counterKey(credentialID)));
}

/** Clears the misses and spends the code. */
export async function recordHit(context: Context, credentialID: string, code: RightCode | undefined, id: string) {
  const { set, isUnspent } = code ? spending(code) : {};
  const accepted = await update(context, counterKey(credentialID), {
    set,
    remove: ['#misses'],
    condition: isUnspent ? `${UNLOCKED} AND ${isUnspent}` : UNLOCKED,
    values: { ...code, id, now: epochSeconds(), most: MOST_MISSES },
  });
  if (accepted) return;
  const counter = await readItem(context, counterKey(credentialID));
  throw code && !isLocked(counter) ? spentRefusal(code) : lockedRefusal(counter);
}

function spending(code: RightCode) {
  if ('step' in code) {
    const isUnspent = '(attribute_not_exists(#lastStep) OR #lastStep < :step OR #lastStepBy = :id)';
    return { set: ['#lastStep = :step', '#lastStepBy = :id'], isUnspent };
  }
  const isUnused = '(attribute_not_exists(#codeUsedBy) OR #codeUsedBy = :id)';
  return { set: ['#codeUsedBy = :id'], isUnspent: `#code = :sealed AND #codeExpiresAt > :now AND ${isUnused}` };
}

export async function storeCode(context: Context, credentialID: string, code: Sealed, expiresAt: number) {
  const stored = await update(context, counterKey(credentialID), {
    set: ['#code = :code', '#codeExpiresAt = :expiresAt'],
    remove: ['#codeUsedBy'],
    condition: UNLOCKED,
    values: { code, expiresAt, most: MOST_MISSES },
  });
  if (!stored) throw lockedRefusal(await readItem(context, counterKey(credentialID)));
}

/** True for one caller each time that the credential has become locked. */
export function claimLockNotice(context: Context, credentialID: string): Promise<boolean> {
  return update(context, counterKey(credentialID), {
    set: ['#announcedBy = :id'],
    condition: `NOT ${UNLOCKED} AND (attribute_not_exists(#announcedBy) OR #announcedBy = :id)`,
    values: { id: randomId(6), most: MOST_MISSES },
  });
}

/** For the code that confirms a new seed, so that whoever saw it typed cannot approve with it. */
export async function spendStep(context: Context, credentialID: string, step: number): Promise<void> {
  await update(context, counterKey(credentialID), {
    set: ['#lastStep = :step'],
    condition: 'attribute_not_exists(#lastStep) OR #lastStep < :step',
    values: { step },
  });
}

/** A new TOTP seed starts its own sequence of steps. */
export async function resetGuessCounter(
  context: Context,
  credentialID: string,
  what: { misses: boolean; steps: boolean },
) {
  const remove = [
    ...(what.misses ? ['#misses', '#announcedBy'] : []),
    ...(what.steps ? ['#lastStep', '#lastStepBy'] : []),
  ];
  if (remove.length > 0)
    await update(context, counterKey(credentialID), { remove, condition: 'attribute_exists(#pk)' });
}

export async function lockedAmong(context: Context, credentials: Credential[]): Promise<Set<Credential>> {
  const withFactors = credentials.filter(({ pin, totpSeed, otp }) => pin || totpSeed || otp);
  const keys = withFactors.map(({ credentialID }) => counterKey(credentialID));
  const snapshot = await readSnapshot(context, keys);
  return new Set(withFactors.filter((_, place) => isLocked(snapshot.get(keys[place]))));
}

/** How many wrong guesses in a row it now takes to lock the credential. */
export async function triesLeft(context: Context, credentialID: string): Promise<number> {
  const counter = await readItem(context, counterKey(credentialID));
  return Math.max(0, MOST_MISSES - (counter?.misses?.size ?? 0));
}

function isLocked(counter: GuessCounter | undefined): boolean {
  return (counter?.misses?.size ?? 0) >= MOST_MISSES;
}

/** The reason depends only on earlier guesses. Otherwise it would tell whether the present PIN or code is right. */
function lockedRefusal(counter: GuessCounter | undefined): Refusal {
  const byOtp = counter?.misses && [...counter.misses].every((miss) => miss.startsWith('otp:'));
  const message = `The credential is locked after ${MOST_MISSES} wrong guesses, until an admin or its recovery code unlocks it`;
  return new Refusal(byOtp ? 'otp_locked' : 'pin_locked', message);
}

function spentRefusal(code: RightCode): Refusal {
  if ('step' in code) return new Refusal('otp_wrong', 'The OTP was already used. Wait for the next one');
  return new Refusal('otp_wrong', 'The OTP has expired or was already used. Ask for a new one');
}
