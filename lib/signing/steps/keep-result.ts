import { deflateRawSync } from 'node:zlib';
import type { Context } from '../../aws/runtime/context.ts';
import { encryptInParts } from '../../aws/secrets/parts.ts';
import { insert } from '../../aws/store/write.ts';
import { randomId } from '../../basics/encoding.ts';
import type { Approval } from '../../records/items/approval.ts';
import { RESULT_PLACE, resultKey, resultSecret } from '../../records/items/result.ts';

/** Stores an answer for `signPolling`, and gives its id. If a write fails, nobody learns the id that opens the rest. */
export async function keepResult(context: Context, approval: Approval, answer: object, milliseconds: number) {
  const responseID = randomId(32);
  // Writes are paid by the kilobyte, and an answer is base64 with runs of padding.
  const deflated = deflateRawSync(JSON.stringify(answer), { level: 1 });
  const parts = encryptInParts(resultSecret(responseID), RESULT_PLACE, deflated);
  const keptUntil = Date.now() + milliseconds;
  const { approvalId, clientEpoch, userID, userEpoch, grantId } = approval;
  const expiresAt = Math.ceil(keptUntil / 1000);
  const shared = { approvalId, clientEpoch, userID, userEpoch, grantId, parts: parts.length, keptUntil, expiresAt };
  await Promise.all(parts.map((bytes, part) => insert(context, resultKey(responseID, part), { ...shared, bytes })));
  return responseID;
}
