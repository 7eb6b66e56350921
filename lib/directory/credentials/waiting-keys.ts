import type { Context } from '../../aws/runtime/context.ts';
import { listDirectory } from '../../aws/store/query.ts';
import { readItem } from '../../aws/store/read.ts';
import { modify, replace } from '../../aws/store/write.ts';
import type { KeySpecName } from '../../basics/algorithms/algorithms.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { keyClaimKey } from './key-claims.ts';
import { enrolmentKey, isRecent, type OpenEnrolment } from './unfinished.ts';

// IAM may take five minutes to see a new key's tag. If each attempt made its own key, none would ever get that old.

/** Well before the sweep deletes a waiting key, so that the two never race. */
const TAKEOVER_SECONDS = 600;

/** Keeps a key that was made but cannot be used yet. It has never signed, so any later enrolment may have it. */
export async function leaveKeyWaiting(context: Context, credentialID: string, keyArn: string, keySpec: KeySpecName) {
  await modify(context, enrolmentKey(credentialID), (open) => ({ ...open, keyArn, waitingSpec: keySpec }));
}

/** The ARN of a waiting key, whose claim has then passed to this credential. */
export async function takeWaitingKey(context: Context, credentialID: string, keySpec: KeySpecName) {
  const { items } = await listDirectory<OpenEnrolment>(context, 'byCollection', 'enrolment', {});
  for (const earlier of items) {
    const { keyArn, waitingSpec } = earlier;
    if (!keyArn || waitingSpec !== keySpec || !isRecent(earlier, TAKEOVER_SECONDS)) continue;
    const claim = await readItem(context, keyClaimKey(keyArn));
    if (claim?.credentialID !== earlier.credentialID) continue;
    if (await replace(context, keyClaimKey(keyArn), claim, { credentialID, claimedAt: epochSeconds() })) return keyArn;
  }
  return undefined;
}
