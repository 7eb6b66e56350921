import { Refusal } from '../../basics/errors.ts';

/** It counts as `unavailable`, because the fault is the service's and not the caller's. */
export function badToken(problem: string, cause?: unknown): Refusal {
  return new Refusal('unavailable', `The time stamp cannot be used: ${problem}.`, { retryAfterSeconds: 1, cause });
}
