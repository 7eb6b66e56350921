import { idTaggedOn, keyArnPages, scheduleKeyDeletion } from '../../aws/keys/lifecycle.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { listDirectory } from '../../aws/store/query.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { create, erase, modify } from '../../aws/store/write.ts';
import type { KeySpecName } from '../../basics/algorithms/algorithms.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { describeFault } from '../../basics/errors.ts';
import { writeAudit } from '../../records/audit/record.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { dropClaim, ENROLMENT_SECONDS, keyClaimKey } from './key-claims.ts';

/** After this, a key that was made would be listed and its tags would be readable. */
export const KEY_VISIBLE_SECONDS = 900;
/** An account may hold thousands of keys that are not ours, and a sweep has the time of one request. */
const TAG_READS_AT_ONCE = 25;

/** Written before CreateKey, which cannot be repeated safely, so that a key is never made without a trace. */
export interface OpenEnrolment extends Pick<Credential, 'credentialID' | 'keyOrigin'> {
  collection: 'enrolment';
  startedAt: number;
  /** Absent until CreateKey has answered. If its answer is lost, a key may exist all the same. */
  keyArn?: string;
  failed?: true;
  /** Set when the key could not be used yet, and was left for the next enrolment. */
  waitingSpec?: KeySpecName;
}

export const enrolmentKey = keysOf<OpenEnrolment>('directory', 'enrolment');

export const isRecent = ({ startedAt }: OpenEnrolment, seconds: number) => startedAt + seconds > epochSeconds();

export async function openEnrolment(context: Context, facts: Omit<OpenEnrolment, 'collection' | 'startedAt'>) {
  const enrolment: OpenEnrolment = { ...facts, collection: 'enrolment', startedAt: epochSeconds() };
  await create(context, enrolmentKey(facts.credentialID), enrolment);
  return enrolment;
}

export function closeEnrolment(context: Context, credentialID: string): Promise<void> {
  return erase(context, enrolmentKey(credentialID));
}

/** The record stays, so that maintenance undoes the enrolment once more: a write that timed out may be applied later. */
export async function abandonEnrolment(context: Context, enrolment: OpenEnrolment): Promise<void> {
  const { credentialID } = enrolment;
  const keyArn = enrolment.keyArn ?? (await findKeysMadeFor(context, [credentialID])).get(credentialID);
  if (!keyArn) return;
  await modify(context, enrolmentKey(credentialID), (open) => ({ ...open, keyArn, failed: true as const }));
  await undo(context, enrolment, keyArn);
}

async function undo(context: Context, enrolment: OpenEnrolment, keyArn: string): Promise<void> {
  const { credentialID, keyOrigin } = enrolment;
  await erase(context, credentialKey(credentialID));
  // An admin may have rescued the key and adopted it since.
  const holder = (await readItem(context, keyClaimKey(keyArn)))?.credentialID ?? credentialID;
  if (holder !== credentialID) return;
  if (keyOrigin === 'created')
    await scheduleKeyDeletion(context, keyArn, { keyIsNew: isRecent(enrolment, KEY_VISIBLE_SECONDS) });
  await dropClaim(context, keyArn, credentialID);
}

/** Finishes what failed and crashed enrolments left, and returns how many are still open. */
export async function sweepEnrolments(context: Context): Promise<number> {
  const { items } = await listDirectory<OpenEnrolment>(context, 'byCollection', 'enrolment', {});
  const ended = items.filter(
    (enrolment) => !isRecent(enrolment, enrolment.waitingSpec ? KEY_VISIBLE_SECONDS : ENROLMENT_SECONDS),
  );
  const written = await readSnapshot(
    context,
    ended.map(({ credentialID }) => credentialKey(credentialID)),
  );
  const succeeded = ({ credentialID, failed }: OpenEnrolment) => !failed && written.get(credentialKey(credentialID));
  const keyless = ended.filter((enrolment) => !enrolment.keyArn && !succeeded(enrolment));
  const found = await findKeysMadeFor(
    context,
    keyless.map(({ credentialID }) => credentialID),
  );

  async function finish(enrolment: OpenEnrolment): Promise<boolean> {
    const { credentialID, keyArn = found.get(credentialID) } = enrolment;
    if (!succeeded(enrolment)) {
      if (keyArn) await undo(context, enrolment, keyArn);
      else if (isRecent(enrolment, KEY_VISIBLE_SECONDS)) return false;
      await writeAudit(context, { event: 'enrolment.abandoned', actor: 'maintenance', credentialID, target: keyArn });
    }
    await closeEnrolment(context, credentialID);
    return true;
  }
  // Side by side, so that one key that cannot be deleted does not hold up the others.
  const finished = await Promise.all(
    ended.map((enrolment) => finish(enrolment).catch((error) => logUnfinished(context, enrolment, error))),
  );
  return finished.filter((isFinished) => !isFinished).length;
}

function logUnfinished({ log, requestId }: Context, { credentialID }: OpenEnrolment, error: unknown): void {
  log({ level: 'error', message: 'Could not undo an enrolment', requestId, credentialID, ...describeFault(error) });
}

export async function findKeysMadeFor(context: Context, credentialIDs: string[]): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  if (credentialIDs.length === 0) return found;
  for await (const keyArns of keyArnPages(context)) {
    // One DynamoDB call reads the claims of a hundred keys, while tags take one KMS call for each key. So tags are read
    // only for keys that have no claim.
    const claims = await readSnapshot(context, keyArns.map(keyClaimKey));
    const queue = keyArns.values();
    const lookThroughQueue = async () => {
      for (const keyArn of queue) {
        const madeFor = claims.get(keyClaimKey(keyArn))?.credentialID ?? (await idTaggedOn(context, keyArn));
        if (madeFor && credentialIDs.includes(madeFor)) found.set(madeFor, keyArn);
      }
    };
    await Promise.all(Array.from({ length: TAG_READS_AT_ONCE }, lookThroughQueue));
    if (found.size === credentialIDs.length) break;
  }
  return found;
}
