import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import type { Stored } from '../../aws/store/items.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { replace } from '../../aws/store/write.ts';
import { backOff } from '../../basics/backoff.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { certificateState, credentialKey, whyCannotSign } from '../../records/items/credential.ts';
import { isIdle, needsWaking } from '../../records/items/credential-key.ts';
import { userKey } from '../../records/items/user.ts';
import { lockedAmong } from '../../signing/factor-checks/guess-counter.ts';
import { isOwnedBy } from '../../signing/who-may-sign/ownership.ts';
import { StillWaking } from '../../signing/who-may-sign/wake.ts';
import { hasProfile, type ProfileCredential } from '../certificates/issuance-state.ts';
import { pursueOrder } from '../certificates/order.ts';
import { checkBeforeRenewal } from '../certificates/status-check.ts';
import { heldFromNow, isBusy, type Reminder, reminderKey, settleReminder } from '../credentials/reminders.ts';
import type { ActorContext } from '../editing/actor.ts';
import { attachKey } from './attach.ts';
import { makeSpares } from './make-spares.ts';
import { forget, poolKey } from './pool.ts';
import { takeSpare } from './take-spare.ts';

/** How long a rival's work on the credential is waited for. */
const PATIENCE_MILLISECONDS = 6000;
const RETRY_SECONDS = { least: 2, most: 30, afterRefusal: 60 };

/** Gives the credential a key and a fresh certificate, as far as it lacks them. One that cannot sign is left as it is. */
export async function wake(context: ActorContext, credentialID: string): Promise<void> {
  const giveUpAt = performance.now() + PATIENCE_MILLISECONDS;
  for (let attempt = 0; ; attempt++) {
    const found = await readSnapshot(context, [credentialKey(credentialID), reminderKey(credentialID)]);
    const [credential, reminder] = [found.get(credentialKey(credentialID)), found.get(reminderKey(credentialID))];
    if (!credential || !hasProfile(credential) || !needsWaking(credential) || whyCannotSign(credential)) return;
    if (reminder && !isBusy(reminder) && (await inOwnTurn(context, credential, reminder))) return;
    if (performance.now() > giveUpAt)
      throw new StillWaking('Another request is waking the credential.', RETRY_SECONDS.least);
    await backOff(attempt, 100, 400);
  }
}

/** False if a rival took the turn first. */
async function inOwnTurn(context: ActorContext, credential: ProfileCredential, reminder: Stored<Reminder>) {
  const held = { ...reminder, ...heldFromNow() };
  // Side by side, since a person is waiting.
  const turn = replace(context, reminderKey(credential.credentialID), reminder, held);
  const around = surroundingsOf(context, credential);
  const [outcome] = await Promise.allSettled([turn, around]);
  if (outcome.status === 'fulfilled' && !outcome.value) return false;
  const chores: Promise<void>[] = [];
  try {
    const [, surroundings] = await Promise.all([turn, around]);
    if (surroundings) await equip(context, credential, surroundings, chores);
    return true;
  } finally {
    await Promise.all([settleReminder(context, held), ...chores]);
  }
}

/** Undefined if these keep it from signing. */
async function surroundingsOf(context: Context, credential: ProfileCredential) {
  const { certificateProfile: id, userID } = credential;
  const [found, locked] = await Promise.all([
    readSnapshot(context, [profileKey(id), poolKey(id), userKey(userID)]),
    lockedAmong(context, [credential]),
  ]);
  const [profile, pool, user] = [found.get(profileKey(id)), found.get(poolKey(id)), found.get(userKey(userID))];
  const canSign = user?.status === 'enabled' && isOwnedBy(credential, user) && locked.size === 0;
  return profile && canSign ? { profile, pool } : undefined;
}

type Surroundings = NonNullable<Awaited<ReturnType<typeof surroundingsOf>>>;

/** What the certificate need not wait for is begun beside it, and added to `chores`. */
async function equip(
  context: ActorContext,
  start: ProfileCredential,
  { profile, pool }: Surroundings,
  chores: Promise<void>[],
) {
  if (!isIdle(start)) return certify(context, await checkBeforeRenewal(context, start), profile);
  const key = await takeSpare(context, profile, start, pool);
  chores.push(cleanUp(context, 'replace a spare key', (fresh) => makeSpares(fresh, profile, start.keySpec)));
  const credential = await attachKey(context, start, key);
  context.metrics.add('Wakings');
  chores.push(cleanUp(context, 'take a key off the spares', (fresh) => forget(fresh, profile.id, [key.id])));
  return certify(context, credential, profile);
}

async function certify(context: ActorContext, start: ProfileCredential, profile: Surroundings['profile']) {
  if (whyCannotSign(start)) return;
  // A CA whose clock is ahead of ours has done its part.
  const isEarly = start.chain && certificateState(start.chain) === 'not_yet_valid';
  const { credential, refusal } = isEarly ? { credential: start } : await pursueOrder(context, start, profile);
  if (!needsWaking(credential) || whyCannotSign(credential)) return;
  if (refusal)
    throw new StillWaking('The CA refused a certificate. An admin can see why.', RETRY_SECONDS.afterRefusal, refusal);
  const waited = epochSeconds() - (credential.issuance.order?.since ?? epochSeconds());
  const seconds = Math.min(RETRY_SECONDS.most, Math.max(RETRY_SECONDS.least, Math.round(waited / 2)));
  throw new StillWaking("The credential's certificate has not come from its CA yet.", seconds);
}
