import type { Context } from '../../aws/runtime/context.ts';
import type { HashType } from '../../basics/algorithms/hash-types.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import { type ApprovedDigest, planSpend } from '../approvals/allowance.ts';
import { type Spend, spend } from '../approvals/spend.ts';
import { checkShown } from '../approvals/terms.ts';
import type { CheckedApproval } from './check-approval.ts';

export interface SpentApproval extends CheckedApproval {
  spent: Spend;
}

/** The second step of signing. One conditional write takes the digests out of the approval, or they are refused. */
export function spendApproval(
  context: Context,
  checked: CheckedApproval,
  digests: ApprovedDigest[],
  type: HashType,
): Promise<SpentApproval> {
  const { allowance, used, terms, attempt } = checked;
  return auditingRefusals(context, attempt, async () => {
    checkShown(
      checked.credential,
      digests.map((each) => each.terms),
    );
    const spent = await spend(context, allowance, used, (latest) => planSpend(terms, latest, digests, type));
    return { ...checked, spent };
  });
}
