import type { Context } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, erase, modify, replace } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { credentialKey } from '../../records/items/credential.ts';

/** No request runs this long, so an enrolment that is older has ended one way or the other. */
export const ENROLMENT_SECONDS = 120;

/** Makes a key belong to one credential. */
interface KeyClaim {
  credentialID: string;
  claimedAt: number;
  /** The claim outlasts its credential. */
  retired?: true;
}

export const keyClaimKey = keysOf<KeyClaim>('directory', 'key', ({ retired }) => (retired ? 2 : 1));

/** False when another credential has the key, or is being enrolled with it right now. */
export async function claimKey(context: Context, keyArn: string, credentialID: string): Promise<boolean> {
  const claim = { credentialID, claimedAt: epochSeconds() };
  if (await create(context, keyClaimKey(keyArn), claim)) return true;
  const held = await readItem(context, keyClaimKey(keyArn));
  if (!held || held.retired || held.claimedAt + ENROLMENT_SECONDS > claim.claimedAt) return false;
  const isAbandoned = !(await readItem(context, credentialKey(held.credentialID)));
  return isAbandoned && replace(context, keyClaimKey(keyArn), held, claim);
}

/** For good, so that nobody can adopt a key on demand, before or after its one credential has had it. */
export function claimForGood(context: Context, keyArn: string, spareID: string): Promise<boolean> {
  return create(context, keyClaimKey(keyArn), { credentialID: spareID, claimedAt: epochSeconds(), retired: true });
}

/** The deletion of a key can be cancelled in KMS. An owner's key must still never serve another credential. */
export async function retireKey(context: Context, keyArn: string): Promise<void> {
  await modify(context, keyClaimKey(keyArn), (claim): KeyClaim => ({ ...claim, retired: true }));
}

export function dropClaim(context: Context, keyArn: string, credentialID: string): Promise<void> {
  const condition = '#credentialID = :credentialID AND attribute_not_exists(#retired)';
  return erase(context, keyClaimKey(keyArn), { condition, values: { credentialID } });
}
