import type { DigestToSign } from '../../aws/keys/sign.ts';
import type { Context } from '../../aws/runtime/context.ts';
import type { ApprovedDigest } from '../approvals/allowance.ts';
import { checkApproval, type SignRequest } from './check-approval.ts';
import { type Deliver, signAndRecord } from './sign-and-record.ts';
import { spendApproval } from './spend-approval.ts';

/** Here the digest that was approved is the one that KMS signs. */
export type SignItem = ApprovedDigest & DigestToSign;

export async function signHashes<Result>(
  context: Context,
  request: SignRequest & { items: SignItem[] },
  deliver: Deliver<Uint8Array[], Result>,
): Promise<Result> {
  const { items } = request;
  const checked = await checkApproval(
    context,
    request,
    items.map(({ algorithm }) => algorithm),
  );
  return signAndRecord(context, await spendApproval(context, checked, items, 'dtbsr'), items, deliver);
}
