import { createSecretKey, type KeyObject } from 'node:crypto';
import { type Key, keysOf } from '../../aws/store/items.ts';
import { fingerprint, sha256 } from '../../basics/encoding.ts';
import type { Approval } from './approval.ts';

/** One piece of an answer that waits for `signPolling`. Each piece says whose the answer is. */
export interface ResultPart extends Pick<Approval, 'approvalId' | 'clientEpoch' | 'userID' | 'userEpoch' | 'grantId'> {
  /** How many pieces there are. Joined in order, they are the answer's JSON, deflated and then encrypted. */
  parts: number;
  bytes: Uint8Array;
  /** In milliseconds, as the caller gave the period in those. */
  keptUntil: number;
  expiresAt: number;
}

const partKey = keysOf<ResultPart>('spends', 'result');

export function resultKey(responseID: string, part: number): Key<ResultPart> {
  return partKey(`${fingerprint(responseID)}#${part}`);
}

export const RESULT_PLACE = 'result';

/** Only the caller keeps the id. So no table or backup opens to anybody else, not even with the service key. */
export function resultSecret(responseID: string): KeyObject {
  return createSecretKey(sha256(`kms-csc result key ${responseID}`));
}
