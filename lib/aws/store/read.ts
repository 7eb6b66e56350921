import { BatchGetItemCommand, type KeysAndAttributes } from '@aws-sdk/client-dynamodb';
import { backOff } from '../../basics/backoff.ts';
import { unavailable } from '../../basics/errors.ts';
import type { Context } from '../runtime/context.ts';
import { decode, type Key, type Stored, storeFailure } from './items.ts';

const BATCH_SIZE = 100;
const FRUITLESS_ATTEMPTS = 6;

/** The items that one consistent read found. */
export interface Snapshot {
  get<Item>(key: Key<Item> | undefined): Stored<Item> | undefined;
}

export async function readSnapshot(context: Context, keys: (Key | undefined)[]): Promise<Snapshot> {
  const distinct = [...new Map(keys.filter((key) => key !== undefined).map((key) => [key.pk, key])).values()];
  // Each kind of item has its own prefix, so a partition key is unique across tables.
  const items = new Map<string, unknown>();
  const batches: Promise<void>[] = [];
  for (let start = 0; start < distinct.length; start += BATCH_SIZE) {
    batches.push(readBatch(context, distinct.slice(start, start + BATCH_SIZE), items));
  }
  await Promise.all(batches);
  return { get: <Item>(key: Key<Item> | undefined) => key && (items.get(key.pk) as Stored<Item> | undefined) };
}

export async function readItem<Item>(context: Context, key: Key<Item>): Promise<Stored<Item> | undefined> {
  return (await readSnapshot(context, [key])).get(key);
}

async function readBatch(context: Context, keys: Key[], items: Map<string, unknown>): Promise<void> {
  let pending: Record<string, KeysAndAttributes> = {};
  for (const { table, pk } of keys) {
    const name = context.settings.tables[table];
    pending[name] ??= { Keys: [], ConsistentRead: true };
    pending[name].Keys?.push({ pk: { S: pk } });
  }
  for (let fruitless = 0; fruitless < FRUITLESS_ATTEMPTS; ) {
    const { Responses = {}, UnprocessedKeys = {} } = await context.dynamodb
      .send(new BatchGetItemCommand({ RequestItems: pending }), { abortSignal: context.signal })
      .catch((error) => Promise.reject(storeFailure(error)));
    const found = Object.values(Responses).flat();
    for (const attributes of found) items.set(attributes.pk?.S ?? '', decode(attributes));
    // A key that was not processed must never pass for an item that does not exist.
    const left = Object.entries(UnprocessedKeys).filter(([, { Keys }]) => Keys?.length);
    if (left.length === 0) return;
    pending = Object.fromEntries(left.map(([name, { Keys }]) => [name, { Keys, ConsistentRead: true }]));
    if (found.length === 0) await backOff(fruitless++, 25, 400);
  }
  throw unavailable('The database');
}
