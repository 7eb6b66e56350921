import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { modify } from '../../aws/store/write.ts';
import { randomId } from '../../basics/encoding.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import {
  type Credential,
  credentialKey,
  isUnderSoleControl,
  type OwnerFactor,
  waitsForOwner,
} from '../../records/items/credential.ts';
import type { User } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import {
  checkFactors,
  type FactorGuess,
  type Owned,
  sealPin,
  sealTotpSeed,
  stepOf,
} from '../../signing/factor-checks/factors.ts';
import { resetGuessCounter, spendStep } from '../../signing/factor-checks/guess-counter.ts';
import { isOwnedBy, unknownCredential } from '../../signing/who-may-sign/ownership.ts';
import { credentialMember, indexed } from '../credentials/manage.ts';
import { takingOver } from '../credentials/replacement.ts';
import { actingAs, auditedChange } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { chosenSecret, offeredSeed } from './chosen-secrets.ts';
import { checkRecoveryCode, newRecoveryCode, type RecoveryGuess } from './recovery-code.ts';

/** What the owner typed for the factors that they set. */
export interface NewFactors {
  factors: OwnerFactor[];
  pin?: string;
  pinRepeat?: string;
  /** A code from the new seed, which shows that the app has it. */
  otp?: string;
  browserCookie: string;
  /** See `newRecoveryCode`. */
  post: string;
}

type Factors = Pick<Credential, 'pin' | 'totpSeed' | 'recoveryCode' | 'stopped'>;

export async function readOwned(context: Context, user: User, credentialID = ''): Promise<Owned> {
  const credential = await readItem(context, credentialKey(credentialID));
  if (!credential || !isOwnedBy(credential, user)) throw unknownCredential();
  return { user, credential };
}

export function outOfDate(): Refusal {
  return new Refusal('conflict', 'The page was out of date');
}

/** One write sets every factor. Returns the recovery code, of which only a hash is stored. */
export async function setUp(context: Context, owned: Owned, typed: Omit<NewFactors, 'factors'>): Promise<string> {
  const { user, credential } = owned;
  if (!waitsForOwner(credential)) throw outOfDate();
  const chosen = await checkNewFactors(context, credential, { ...typed, factors: credential.ownerSets ?? [] });
  const code = await newRecoveryCode(context, typed.post);
  // Guesses that were made before there was a PIN must not count against the owner.
  await resetGuessCounter(context, credential.credentialID, { misses: true, steps: false });
  await takingOver(asOwner(context, user), credential, () =>
    write(context, owned, 'credential.set-up', chosen, { recoveryCode: code.stored }),
  );
  await notify(context, user, 'credential_set_up', credential);
  return code.shown;
}

export async function changeFactor(context: Context, owned: Owned, typed: NewFactors, present: FactorGuess) {
  const { user, credential } = owned;
  checkHas(credential, typed.factors);
  const chosen = await checkNewFactors(context, credential, typed);
  await auditingRefusals(context, attempt(owned, 'change-factor'), () => checkFactors(context, owned, present));
  await write(context, owned, 'credential.updated', chosen);
  await notify(context, user, typed.factors.includes('pin') ? 'pin_changed' : 'totp_changed', credential);
}

/** Unlocks and restarts the credential, with new factors if any were typed. Returns the code that replaces this one. */
export async function recover(context: Context, owned: Owned, typed: NewFactors, guess: RecoveryGuess) {
  const { user, credential } = owned;
  if (!isUnderSoleControl(credential)) throw outOfDate();
  checkHas(credential, typed.factors);
  const chosen = await checkNewFactors(context, credential, typed);
  await auditingRefusals(context, attempt(owned, 'recover'), () => checkRecoveryCode(context, credential, guess));
  const code = await newRecoveryCode(context, typed.post);
  // First, because a failure after the write would leave the credential locked and its code spent.
  await resetGuessCounter(context, credential.credentialID, { misses: true, steps: false });
  await write(context, owned, 'credential.recovered', chosen, { recoveryCode: code.stored, stopped: undefined });
  await notify(context, user, 'recovered', credential);
  return code.shown;
}

/** It takes no factor, because the owner may have lost them. Under sole control, an admin cannot undo it. */
export async function stop(context: Context, { user, credential }: Owned): Promise<void> {
  const member = credentialMember(credential.credentialID, user.userID);
  await changeMember(asOwner(context, user), member, { event: 'credential.stopped' }, (stored) => {
    const halt = isUnderSoleControl(stored) ? { stopped: true as const } : { status: 'disabled' as const };
    return indexed({ ...stored, ...halt, policyEpoch: randomId(9) });
  });
  await notify(context, user, 'stopped', credential);
}

export function asOwner(context: Context, { userID }: User) {
  return actingAs(context, { role: 'owner', userID });
}

function attempt({ credential: { userID, credentialID } }: Owned, operation: string) {
  return { operation, userID, credentialID };
}

/** Adding a factor is the admin's choice. Without this, a credential that has none could be given a PIN unproven. */
function checkHas({ pin, totpSeed }: Credential, factors: OwnerFactor[]): void {
  if (factors.some((factor) => !(factor === 'pin' ? pin : totpSeed))) throw outOfDate();
}

async function checkNewFactors(context: Context, credential: Credential, typed: NewFactors) {
  const { credentialID } = credential;
  const sealed: Factors = {};
  let step: number | undefined;
  if (typed.factors.includes('pin')) {
    sealed.pin = await sealPin(context, credentialID, chosenSecret('pin', typed.pin, typed.pinRepeat));
  }
  if (typed.factors.includes('totp')) {
    const seed = await offeredSeed(context, credential, typed.browserCookie);
    step = stepOf(seed, typed.otp);
    if (step === undefined) throw invalidParameter('otp', 'it is not a present code of the new seed');
    sealed.totpSeed = await sealTotpSeed(context, credentialID, seed);
  }
  return { changed: typed.factors, sealed, step };
}

/** Each of these writes renews `policyEpoch` and needs the one that was read, so of two at once only one succeeds. */
async function write(
  context: Context,
  { user, credential: { credentialID, policyEpoch } }: Owned,
  event: 'credential.set-up' | 'credential.updated' | 'credential.recovered',
  { changed, sealed, step }: Awaited<ReturnType<typeof checkNewFactors>>,
  more: Factors = {},
): Promise<void> {
  if (step !== undefined) await spendStep(context, credentialID, step);
  const key = credentialKey(credentialID);
  const renewed = randomId(9);
  const change = (stored: Credential) => {
    if (stored.policyEpoch !== policyEpoch) throw outOfDate();
    return { ...stored, ...sealed, ...more, policyEpoch: renewed };
  };
  await auditedChange(asOwner(context, user), { event, changed, userID: user.userID, credentialID }, async () => {
    try {
      if (!(await modify(context, key, change))) throw outOfDate();
    } catch (error) {
      // The write may be stored although its reply was lost, and this answer has to show its recovery code.
      if ((await readItem(context, key))?.policyEpoch !== renewed) throw error;
    }
  });
}
