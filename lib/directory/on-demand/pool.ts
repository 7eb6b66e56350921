import type { Context } from '../../aws/runtime/context.ts';
import { keysOf, type Stored } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, replace } from '../../aws/store/write.ts';
import type { KeySpecName } from '../../basics/algorithms/algorithms.ts';
import { backOff } from '../../basics/backoff.ts';
import { epochSeconds } from '../../basics/encoding.ts';

// A new key's tag can take five minutes to work, so each profile with keys on demand has some made ahead. One item
// lists them from before CreateKey until a credential has them, or they are deleted. So a conditional write gives each
// to one waking, and maintenance finds whatever a crash leaves.

export interface Spare {
  /** Its key is tagged with this. */
  id: string;
  keySpec: KeySpecName;
  /** Epoch seconds: when it was ordered, or else when it was `gone`. */
  since: number;
  /** Absent until CreateKey has answered. If its answer is lost, a key may exist all the same. */
  keyArn?: string;
  /** Set on one that the profile would not keep, which was made for a caller who is waiting. */
  isExtra?: true;
  /** It is spare no more. Unless that credential turns out to have it, the key is deleted. */
  gone?: { credentialID?: string; attempt?: string };
}

export interface Pool {
  collection: 'pool';
  profileID: string;
  /** Oldest first. */
  spares: Spare[];
  /** The wakings of one day in UTC, counted from 1970. */
  today?: { day: number; wakings: number };
}

export const poolKey = keysOf<Pool>('directory', 'pool');

export const isOlderThan = (seconds: number, { since }: Spare) => since + seconds <= epochSeconds();

export const discarded = (spare: Spare): Spare => ({ ...spare, gone: {}, since: epochSeconds() });

/**
 * Writes what `change` makes of the pool, if anything, and starts again when a rival wrote in between. A write whose
 * reply was lost can look like a rival's, so `change` must recognise its own work.
 */
export async function changePool(
  context: Context,
  profileID: string,
  change: (pool: Pool) => Partial<Pool> | undefined | Promise<Partial<Pool> | undefined>,
  known?: Stored<Pool>,
): Promise<Pool> {
  const key = poolKey(profileID);
  for (let attempt = 0; ; attempt++) {
    const read = (attempt === 0 && known) || (await readItem(context, key));
    const pool: Pool = read ?? { collection: 'pool', profileID, spares: [] };
    const changes = await change(pool);
    const next = { ...pool, ...changes };
    if (!changes || (await (read ? replace(context, key, read, next) : create(context, key, next)))) return next;
    await backOff(attempt, 10, 200);
  }
}

export async function forget(context: Context, profileID: string, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await changePool(context, profileID, ({ spares }) => ({ spares: spares.filter(({ id }) => !ids.includes(id)) }));
}
