import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { type Key, ttlAfter } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { backOff } from '../../basics/backoff.ts';
import { randomId } from '../../basics/encoding.ts';
import type { SpendRecord } from '../../records/items/approval.ts';
import type { SpendPlan } from './allowance.ts';

/**
 * A DynamoDB condition may be 4 KB long. So a small request checks that each of its slots is free, and a larger one
 * checks that the record has not changed since it was read.
 */
const MOST_NAMED_SLOTS = 16;

/** The spend record of one approval. */
export interface Allowance {
  key: Key<SpendRecord>;
  endsAt: number;
  /** Whether a passkey's signature proved the terms. */
  byPasskey: boolean;
}

export interface Spend extends SpendPlan, Allowance {
  id: string;
}

/** Takes part of an allowance by a conditional write. `plan` refuses what the record, as last read, does not cover. */
export async function spend(
  context: Context,
  allowance: Allowance,
  firstRead: SpendRecord | undefined,
  plan: (used: SpendRecord | undefined) => SpendPlan,
): Promise<Spend> {
  let used = firstRead;
  for (let round = 0; ; round++) {
    // Each plan has its own id, so that an id always stands for the same slots.
    const attempt: Spend = { ...plan(used), ...allowance, id: randomId(9) };
    try {
      if (await writeSpend(context, attempt, used?.revision ?? 0)) return attempt;
      if (round > 0) await backOff(round, 10, 250);
      used = await readItem(context, allowance.key);
    } catch (error) {
      await cancel(context, attempt);
      throw error;
    }
    // The SDK repeated a write whose first reply was lost, and the repeat failed against it.
    if (used?.spends?.has(attempt.id)) return attempt;
  }
}

function writeSpend(context: Context, attempt: Spend, revision: number): Promise<boolean> {
  const { key, amount, count, slots } = attempt;
  const conditions = ['NOT contains(#spends, :id)', '(attribute_not_exists(#used) OR #used <= :mostUsed)'];
  const named: Record<string, number> = {};
  // A request for the whole allowance passes only while nothing is spent, so no slot can be taken.
  if (amount < count && slots.length > MOST_NAMED_SLOTS) {
    conditions.push('(attribute_not_exists(#revision) OR #revision = :revision)');
  } else if (amount < count) {
    for (const slot of slots) {
      conditions.push(`NOT contains(#slots, :slot${slot})`);
      named[`slot${slot}`] = slot;
    }
  }
  return update(context, key, {
    set: lifetimeOf(attempt),
    add: ['#used :amount', '#revision :one', '#spends :ids', ...(slots.length > 0 ? ['#slots :slots'] : [])],
    condition: conditions.join(' AND '),
    values: { ...valuesOf(attempt), ...named, amount, mostUsed: count - amount, revision, one: 1 },
  });
}

/** For a spend that yielded no signature. If this fails too, the allowance stays spent, which is the safe side. */
export function giveBack(context: Context, spent: Spend): Promise<void> {
  return cleanUp(context, 'give an allowance back', (fresh) => refund(fresh, spent));
}

/** For a write that got no answer. If it was applied, it is given back. If not, it is kept from being applied later. */
function cancel(context: Context, attempt: Spend): Promise<void> {
  return cleanUp(context, 'cancel a spend', async (fresh) => {
    const barred = await update(fresh, attempt.key, {
      set: lifetimeOf(attempt),
      add: ['#spends :ids', '#refunds :ids'],
      condition: 'NOT contains(#spends, :id)',
      values: valuesOf(attempt),
    });
    if (!barred) await refund(fresh, attempt);
  });
}

function refund(context: Context, spent: Spend): Promise<boolean> {
  return update(context, spent.key, {
    add: ['#used :negative', '#refunds :ids'],
    delete: spent.slots.length > 0 ? ['#slots :slots'] : [],
    condition: 'contains(#spends, :id) AND NOT contains(#refunds, :id)',
    values: { ...valuesOf(spent), negative: -spent.amount },
  });
}

/** Terms that no passkey proved may be forged. They must not make a record expire early, which would reset its count. */
function lifetimeOf({ byPasskey }: Spend): string[] {
  return byPasskey ? ['#ttl = :ttl', '#byPasskey = :byPasskey'] : ['#ttl = if_not_exists(#ttl, :ttl)'];
}

function valuesOf({ id, slots, endsAt, byPasskey }: Spend) {
  return { id, byPasskey, ids: new Set([id]), slots: new Set(slots), ttl: ttlAfter(endsAt) };
}
