import type { Context } from '../aws/context.ts';
import { epochSeconds } from '../basics/encoding.ts';
import { credentialKey } from '../records/credential.ts';
import { keysOf } from '../store/items.ts';
import { readItem } from '../store/read.ts';
import { create, erase, replace } from '../store/write.ts';

/** No request runs this long, so an enrolment that is older has ended one way or the other. */
export const ENROLMENT_SECONDS = 120;

/** Makes a key belong to one credential. */
export const keyClaimKey = keysOf<{ credentialID: string; claimedAt: number }>('directory', 'key');

/** False when another credential has the key, or is being enrolled with it right now. */
export async function claimKey(context: Context, keyArn: string, credentialID: string): Promise<boolean> {
  const claim = { credentialID, claimedAt: epochSeconds() };
  if (await create(context, keyClaimKey(keyArn), claim)) return true;
  const held = await readItem(context, keyClaimKey(keyArn));
  if (!held || held.claimedAt + ENROLMENT_SECONDS > claim.claimedAt) return false;
  const isAbandoned = !(await readItem(context, credentialKey(held.credentialID)));
  return isAbandoned && replace(context, keyClaimKey(keyArn), held, claim);
}

export function releaseKey(context: Context, keyArn: string, credentialID: string): Promise<void> {
  return erase(context, keyClaimKey(keyArn), { condition: '#credentialID = :credentialID', values: { credentialID } });
}
