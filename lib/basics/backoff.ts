import { setTimeout as sleep } from 'node:timers/promises';

/** Waits a random time that doubles with each attempt, so that callers who collided do not collide again. */
export function backOff(attempt: number, firstMilliseconds: number, mostMilliseconds: number): Promise<void> {
  const ceiling = Math.min(mostMilliseconds, firstMilliseconds * 2 ** attempt);
  return sleep(ceiling * (0.25 + 0.75 * Math.random()));
}
