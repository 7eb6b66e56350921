import { backOff } from '../../basics/backoff.ts';
import { errorName, isRefusal, unavailable } from '../../basics/errors.ts';
import type { Metrics } from './metrics.ts';

/** How many calls run at once. A batch of up to this many hashes takes about as long as one. */
export const KMS_CONCURRENCY = 100;

const FAULT_ATTEMPTS = 3;
const THROTTLE_PATIENCE_MILLISECONDS = 4000;
const NEW_KEY_PATIENCE_MILLISECONDS = 10_000;

const passingFaults = [
  'KMSInternalException',
  'DependencyTimeoutException',
  'KeyUnavailableException',
  // The request's own signature, made with a clock that the SDK has since corrected.
  'InvalidSignatureException',
];
/** What KMS may answer until a new key and its tags have spread. */
const newKeyErrors = ['NotFoundException', 'KMSInvalidStateException', 'AccessDeniedException'];

export interface KmsCaller {
  signal: AbortSignal;
  metrics?: Metrics;
}

export interface RetryPolicy {
  /** False for a call that may have taken effect although it failed. */
  repeatable?: boolean;
  keyIsNew?: boolean;
  /** Shared by the calls of a batch: while any of them gets through, the others keep waiting their turn. */
  progress?: { at: number };
}

/** Retries what is worth retrying and ends in a retryable refusal. A final answer from KMS is thrown as it came. */
export async function callKms<Result>(
  { signal, metrics }: KmsCaller,
  send: (options: { abortSignal: AbortSignal }) => Promise<Result>,
  { repeatable = true, keyIsNew = false, progress = { at: performance.now() } }: RetryPolicy = {},
): Promise<Result> {
  for (let attempt = 0, faults = 0; ; attempt++) {
    const sentAt = performance.now();
    try {
      const result = await send({ abortSignal: signal });
      progress.at = performance.now();
      metrics?.keepHighest('KmsLatency', Math.round(progress.at - sentAt));
      return result;
    } catch (error) {
      const stalledFor = performance.now() - progress.at;
      let worthRetrying: boolean;
      if (isThrottle(error)) {
        metrics?.add('KmsThrottles');
        worthRetrying = stalledFor < THROTTLE_PATIENCE_MILLISECONDS;
      } else if (isFault(error)) {
        worthRetrying = repeatable && ++faults < FAULT_ATTEMPTS;
      } else if (keyIsNew && newKeyErrors.includes(errorName(error)) && !isPendingDeletion(error)) {
        worthRetrying = stalledFor < NEW_KEY_PATIENCE_MILLISECONDS;
      } else {
        throw error;
      }
      if (!worthRetrying || signal.aborted) throw unavailable('KMS', error);
      // The wait stays short while other calls of the batch get through, or the last calls would sleep with quota to spare.
      await backOff(attempt, 50, Math.min(400, Math.max(50, stalledFor)));
    }
  }
}

/** KMS has one error for every wrong state, and only its text tells them apart. */
export function isPendingDeletion(error: unknown): boolean {
  return (
    error instanceof Error && error.name === 'KMSInvalidStateException' && /pending ?deletion/i.test(error.message)
  );
}

/** Whether `callKms` gave up waiting for a new key. */
export function isKeyNotReady(error: unknown): boolean {
  return (
    isRefusal(error, 'unavailable') && newKeyErrors.includes(errorName(error.cause)) && !isPendingDeletion(error.cause)
  );
}

/** Whether KMS itself turned the call down, so that it is known to have had no effect. */
export function wasTurnedDown(error: unknown): boolean {
  return isRefusal(error) && !isFault(error.cause);
}

function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

function isThrottle(error: unknown): boolean {
  return errorName(error) === 'ThrottlingException' || statusOf(error) === 429;
}

/** Anything but a 4xx: a server error, a time-out, a broken connection or a reply that was cut short. */
function isFault(error: unknown): boolean {
  const status = statusOf(error);
  return status === undefined || status < 400 || status >= 500 || passingFaults.includes(errorName(error));
}
