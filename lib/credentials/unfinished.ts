import type { Context } from '../context.ts';
import { epochSeconds } from '../encoding.ts';
import { credentialTaggedOn, keyArnPages, scheduleKeyDeletion } from '../keys/lifecycle.ts';
import { keysOf } from '../store/items.ts';
import { listDirectory } from '../store/query.ts';
import { readSnapshot } from '../store/read.ts';
import { erase, insert } from '../store/write.ts';
import { credentialKey } from './credential.ts';
import { ENROLMENT_SECONDS, keyClaimKey, releaseKey } from './key-claims.ts';

/** After this, a key that was made would be listed and its tags would be readable. */
const KEY_VISIBLE_SECONDS = 900;

/** Written before CreateKey, which cannot be repeated safely, so that a key is never made without a trace. */
interface OpenEnrolment {
  collection: 'enrolment';
  credentialID: string;
  startedAt: number;
}

const enrolmentKey = keysOf<OpenEnrolment>('directory', 'enrolment');

export function openEnrolment(context: Context, credentialID: string): Promise<void> {
  const enrolment: OpenEnrolment = { collection: 'enrolment', credentialID, startedAt: epochSeconds() };
  return insert(context, enrolmentKey(credentialID), enrolment);
}

export function closeEnrolment(context: Context, credentialID: string): Promise<void> {
  return erase(context, enrolmentKey(credentialID));
}

/** Without an ARN the reply to CreateKey was lost. If no key is found yet, the enrolment stays open for the sweep. */
export async function abandonEnrolment(context: Context, credentialID: string, keyArn?: string): Promise<void> {
  const found = keyArn ?? (await findKeysMadeFor(context, [credentialID])).get(credentialID);
  if (!found) return;
  await erase(context, credentialKey(credentialID));
  await scheduleKeyDeletion(context, found, true);
  await releaseKey(context, found, credentialID);
  await closeEnrolment(context, credentialID);
}

/** Finishes what crashed enrolments left, and returns how many are still open. */
export async function sweepEnrolments(context: Context): Promise<number> {
  const { items } = await listDirectory<OpenEnrolment>(context, 'byCollection', 'enrolment', {});
  const ended = items.filter(({ startedAt }) => startedAt + ENROLMENT_SECONDS <= epochSeconds());
  const snapshot = await readSnapshot(
    context,
    ended.map(({ credentialID }) => credentialKey(credentialID)),
  );
  const failed = ended.map(({ credentialID }) => credentialID).filter((id) => !snapshot.get(credentialKey(id)));
  const keys = await findKeysMadeFor(context, failed);

  let stillOpen = 0;
  for (const { credentialID, startedAt } of ended) {
    const keyArn = keys.get(credentialID);
    const keyMayStillAppear = failed.includes(credentialID) && startedAt + KEY_VISIBLE_SECONDS > epochSeconds();
    if (keyArn) await abandonEnrolment(context, credentialID, keyArn);
    else if (keyMayStillAppear) stillOpen++;
    else await closeEnrolment(context, credentialID);
  }
  return stillOpen;
}

async function findKeysMadeFor(context: Context, credentialIDs: string[]): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  if (credentialIDs.length === 0) return found;
  for await (const keyArns of keyArnPages(context)) {
    // A claim says whose a key is for a hundredth of a call, so only unclaimed keys have their tags read.
    const claims = await readSnapshot(context, keyArns.map(keyClaimKey));
    for (const keyArn of keyArns) {
      const madeFor = claims.get(keyClaimKey(keyArn))?.credentialID ?? (await credentialTaggedOn(context, keyArn));
      if (madeFor && credentialIDs.includes(madeFor)) found.set(madeFor, keyArn);
      if (found.size === credentialIDs.length) return found;
    }
  }
  return found;
}
