import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_OWN_WAIT_SECONDS = 8;

/** How far to bear with a service that is busy, or away for a moment. */
export interface Patience {
  /** Of one call. Calls that succeed between failures do not count, so a slow service gets all the time it needs. */
  retries: number;
  /** A service that asks for a longer wait is given up at once. */
  longestWaitSeconds: number;
  mayPass(error: unknown): boolean;
  /** Ends a wait, for a caller with a deadline. */
  signal?: AbortSignal | undefined;
}

/**
 * Calls go out as they come. Those that are turned away line up, and are repeated one at a time when the service has
 * said that they may be. Once one is given up, so is the rest of the line.
 */
export function patiently<Input, Output>(
  call: (input: Input) => Promise<Output>,
  patience: Patience | undefined,
): (input: Input) => Promise<Output> {
  if (!patience) return call;
  const { retries, longestWaitSeconds, mayPass, signal } = patience;
  let line: Promise<unknown> = Promise.resolve();
  let resumeAt = 0;

  function noteFailure(error: unknown, failures: number): void {
    const seconds = Math.max(
      Object(error).retryAfterSeconds ?? 0,
      Math.min(LONGEST_OWN_WAIT_SECONDS, 2 ** failures / 4),
    );
    if (failures > retries || seconds > longestWaitSeconds || !mayPass(error)) throw error;
    resumeAt = Math.max(resumeAt, performance.now() + seconds * 1000);
  }

  async function repeat(input: Input, error: unknown, failures: number): Promise<Output> {
    await sleep(Math.max(0, resumeAt - performance.now()), undefined, { signal }).catch(() => Promise.reject(error));
    return call(input).catch((next) => {
      noteFailure(next, failures + 1);
      return repeat(input, next, failures + 1);
    });
  }

  return (input) =>
    call(input).catch((error) => {
      noteFailure(error, 1);
      const turn = line.then(() => repeat(input, error, 1));
      line = turn;
      return turn;
    });
}

/** The header gives seconds, or a date. */
export function retryAfterSecondsOf(header: string | null | undefined): number | undefined {
  const seconds = Math.ceil(Number(header) || (Date.parse(header ?? '') - Date.now()) / 1000);
  return Number.isSafeInteger(seconds) && seconds > 0 ? seconds : undefined;
}
