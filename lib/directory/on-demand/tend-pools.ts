import { scheduleKeyDeletion } from '../../aws/keys/lifecycle.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { listAll } from '../../aws/store/query.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { erase } from '../../aws/store/write.ts';
import { describeFault, isRefusal } from '../../basics/errors.ts';
import { writeAudit } from '../../records/audit/record.ts';
import { type CertificateProfile, profileKey } from '../../records/items/certificate-profile.ts';
import { credentialKey } from '../../records/items/credential.ts';
import { allProfiles } from '../authorities/registry/profiles.ts';
import { ENROLMENT_SECONDS } from '../credentials/key-claims.ts';
import { withReminder } from '../credentials/reminders.ts';
import { findKeysMadeFor, KEY_VISIBLE_SECONDS } from '../credentials/unfinished.ts';
import { makeSpares, sparesWanted } from './make-spares.ts';
import { changePool, discarded, forget, isOlderThan, type Pool, poolKey, type Spare } from './pool.ts';

/** KMS makes five keys a second, and schedules the deletion of fifteen. */
const MADE_AT_ONCE = 5;
const DELETED_AT_ONCE = 30;
const LAST_START_MILLISECONDS = 10_000;

/** For maintenance. Answers how many pools could not be brought in order. */
export async function tendPools(context: Context): Promise<number> {
  const [profiles, pools] = await Promise.all([allProfiles(context), listAll<Pool>(context, 'pool')]);
  const ids = new Set([
    ...profiles.flatMap((each) => (each.keyOnDemand ? each.id : [])),
    ...pools.map((each) => each.profileID),
  ]);
  const failures = await Promise.all([...ids].map((id) => tendPool(context, id)));
  return failures.filter(Boolean).length;
}

/** Gives a profile the spare keys that it asks for, and deletes all others. What fails is left to maintenance, and answered. */
export async function tendPool(context: Context, profileID: string): Promise<string | undefined> {
  try {
    const found = await readSnapshot(context, [profileKey(profileID), poolKey(profileID)]);
    const [profile, known] = [found.get(profileKey(profileID)), found.get(poolKey(profileID))];
    if (!profile && known?.spares.length === 0) {
      await erase(context, poolKey(profileID), { condition: '#writeId = :read', values: { read: known.writeId } });
    }
    const pool = known && (await changePool(context, profileID, (stored) => withoutSurplus(stored, profile), known));
    const outcomes = await Promise.allSettled([pool && clearUp(context, pool), profile && fill(context, profile)]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    return undefined;
  } catch (error) {
    const { log, requestId } = context;
    log({ level: 'error', message: 'Could not tend the spare keys', requestId, profileID, ...describeFault(error) });
    return isRefusal(error) ? error.message : 'See the log.';
  }
}

async function fill(context: Context, profile: CertificateProfile): Promise<void> {
  for (let made = MADE_AT_ONCE; made === MADE_AT_ONCE && profile.keyOnDemand; ) {
    if (performance.now() > context.startedAt + LAST_START_MILLISECONDS) return;
    made = await makeSpares(context, profile, profile.credential.keySpec, { most: MADE_AT_ONCE });
  }
}

function withoutSurplus({ spares }: Pool, profile: CertificateProfile | undefined): Partial<Pool> | undefined {
  const stock = spares.filter(({ keyArn, gone }) => keyArn && !gone);
  const isWaitedFor = (spare: Spare) => profile && spare.isExtra && !isOlderThan(KEY_VISIBLE_SECONDS, spare);
  const placeOf = (spare: Spare) => stock.filter(({ keySpec }) => keySpec === spare.keySpec).indexOf(spare);
  const surplus = stock.filter(
    (spare) => placeOf(spare) >= sparesWanted(profile, spare.keySpec) && !isWaitedFor(spare),
  );
  return surplus.length > 0
    ? { spares: spares.map((each) => (surplus.includes(each) ? discarded(each) : each)) }
    : undefined;
}

/** Deals with the keys that were discarded, and with those of requests that failed midway. */
async function clearUp(context: Context, { profileID, spares }: Pool): Promise<void> {
  const hasEnded = (spare: Spare) => (spare.gone && !spare.gone.credentialID) || isOlderThan(ENROLMENT_SECONDS, spare);
  const due = spares.filter((spare) => (spare.gone || !spare.keyArn) && hasEnded(spare)).slice(0, DELETED_AT_ONCE);
  const found = await findKeysMadeFor(
    context,
    due.flatMap(({ id, keyArn }) => (keyArn ? [] : id)),
  );

  const done: string[] = [];
  async function finish(spare: Spare): Promise<void> {
    const { id, gone, keyArn = found.get(id) } = spare;
    if (!keyArn && !isOlderThan(KEY_VISIBLE_SECONDS, spare)) return;
    const credential = gone?.credentialID ? await readItem(context, credentialKey(gone.credentialID)) : undefined;
    // Its waking may have taken it for lost, and so have set no reminder to release it.
    if (credential && credential.keyArn === keyArn) await withReminder(context, credential, async () => {});
    else if (keyArn) {
      // KMS may not find a key yet that it has only just made.
      await scheduleKeyDeletion(context, keyArn, {
        onDemand: true,
        keyIsNew: !isOlderThan(KEY_VISIBLE_SECONDS, spare),
      });
      await writeAudit(context, {
        event: 'key.discarded',
        actor: 'maintenance',
        target: keyArn,
        description: profileID,
      });
    }
    done.push(id);
  }
  const failure = (await Promise.allSettled(due.map(finish))).find((each) => each.status === 'rejected');
  await forget(context, profileID, done);
  if (failure) throw failure.reason;
}
