import { inflateRawSync } from 'node:zlib';
import type { Context } from '../../aws/runtime/context.ts';
import { decryptParts } from '../../aws/secrets/parts.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { clientAt, mayActFor } from '../../records/items/client.ts';
import { RESULT_PLACE, type ResultPart, resultKey, resultSecret } from '../../records/items/result.ts';
import { authenticate, type Caller, checkServiceScope } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';

export interface PollRequest {
  bearer: BearerClaims;
  requestID: string;
  userID?: string;
}

/** The answer that `keepResult` stored, as JSON. It can be fetched again until it expires, in case a reply is lost. */
export async function collectResult(context: Context, { bearer, requestID, userID }: PollRequest): Promise<string> {
  const { caller, snapshot } = await authenticate(context, bearer, resultKey(requestID, 0));
  if (!caller.approval) checkServiceScope(caller);
  if (caller.user && userID !== undefined && userID !== caller.user.userID) {
    throw new Refusal('user_already_named', 'The token already names a user, so userID must be left out');
  }
  const first = snapshot.get(resultKey(requestID, 0));
  if (!first || first.keptUntil <= Date.now() || !belongsTo(caller, first)) throw unknownResult();
  if (userID !== undefined && userID !== first.userID) throw invalidParameter('userID', "the result is another user's");

  const keys = Array.from({ length: first.parts - 1 }, (_, place) => resultKey(requestID, place + 1));
  const rest = await readSnapshot(context, keys);
  const parts = [first.bytes, ...keys.flatMap((key) => rest.get(key)?.bytes ?? [])];
  return inflateRawSync(decryptParts(resultSecret(requestID), RESULT_PLACE, parts)).toString();
}

/** The tokens that could have asked for the signature: its SAD, spent or not, or one that the SAD works beside. */
function belongsTo({ client, user, approval }: Caller, result: ResultPart): boolean {
  if (!clientAt(client, result.clientEpoch)) return false;
  if (approval) return approval.approvalId === result.approvalId;
  if (user) return user.epoch === result.userEpoch;
  return result.grantId !== undefined || mayActFor(client, result.userID);
}

/** The one answer for a result that never was, has expired or is somebody else's. */
function unknownResult(): Refusal {
  return invalidParameter('requestID', 'there is no such result for this caller, or it has expired');
}
