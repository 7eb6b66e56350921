import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { withinBudget } from '../../basics/work-budget.ts';

function overBudget(): Refusal {
  const cause = 'The documents go beyond the budget of work and memory that one signDoc request has';
  const advice = 'Nothing was spent. Send fewer documents at a time, or documentDigests, or use kms-csc/client';
  return new Refusal('too_large', `${cause}. ${advice}`);
}

/** A small file can take seconds and gigabytes to read, so the size of a request does not bound its cost. */
export function withinRequestBudget<Result>(work: () => Promise<Result>): Promise<Result> {
  return withinBudget(limits.documentWork, overBudget, work);
}
