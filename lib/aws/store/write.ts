import { DeleteItemCommand, PutItemCommand, UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { backOff } from '../../basics/backoff.ts';
import { randomId } from '../../basics/encoding.ts';
import { errorName } from '../../basics/errors.ts';
import type { Context } from '../runtime/context.ts';
import { encode, type Format, type Key, type Stored, storeFailure, ttlAfter } from './items.ts';
import { readItem } from './read.ts';

/** In expressions, `#name` is the attribute of that name and `:name` is that member of `values`. */
export interface Condition {
  condition?: string;
  values?: Record<string, unknown>;
}

export interface Update extends Condition {
  set?: string[];
  add?: string[];
  remove?: string[];
  delete?: string[];
  /** Given when the update adds a restriction. Otherwise the item keeps its format, and a new one has format 1. */
  format?: Format;
}

const ABSENT: Condition = { condition: 'attribute_not_exists(#pk)' };

const unchanged = ({ writeId }: { writeId?: string }): Condition => ({
  condition: '#writeId = :read',
  values: { read: writeId },
});

/** For a key with a random part, which no other request can be writing. */
export async function insert<Item extends object>(context: Context, key: Key<Item>, item: Item): Promise<void> {
  // The condition can fail only against this write's own first attempt, which must not be overwritten.
  await put(context, key, item, ABSENT);
}

/** Whether this call was the one that made the item. */
export function create<Item extends object>(context: Context, key: Key<Item>, item: Item): Promise<boolean> {
  return putUnlessBeaten(context, key, item, ABSENT);
}

/** Writes `next` only over exactly what was read. */
export function replace<Item extends object>(context: Context, key: Key<Item>, read: Stored<Item>, next: Item) {
  return putUnlessBeaten(context, key, next, unchanged(read));
}

/**
 * Reads, changes and writes an item, again if another request wrote in between. Undefined when there is no such item.
 * `known` saves the first read: it is the item exactly as it was last read or written.
 */
export async function modify<Item extends object>(
  context: Context,
  key: Key<Item>,
  change: (item: Item) => Item | Promise<Item>,
  known?: Item & { writeId?: string },
): Promise<Item | undefined> {
  for (let attempt = 0; ; attempt++) {
    const read = attempt === 0 && known?.writeId ? known : await readItem(context, key);
    if (!read) return undefined;
    const [next, writeId] = [await change(read), randomId(9)];
    if (await putUnlessBeaten(context, key, next, unchanged(read), writeId)) return { ...next, writeId };
    await backOff(attempt, 10, 200);
  }
}

/** Whether the condition held. The SDK may apply an update twice, so each must be safe to repeat. */
export function update(context: Context, key: Key, { set = [], add, remove, delete: drop, format, ...rest }: Update) {
  const setFormat = format ? '#format = :format' : '#format = if_not_exists(#format, :format)';
  const clauses = { SET: [...set, setFormat], ADD: add, REMOVE: remove, DELETE: drop };
  const UpdateExpression = Object.entries(clauses)
    .flatMap(([verb, parts]) => (parts?.length ? `${verb} ${parts.join(', ')}` : []))
    .join(' ');
  const values = { ...rest.values, format: format ?? 1 };
  const input = { ...address(context, key), UpdateExpression, ...expressions({ ...rest, values }, UpdateExpression) };
  return conditionHeld(context.dynamodb.send(new UpdateItemCommand(input), { abortSignal: context.signal }));
}

export async function erase(context: Context, key: Key, condition: Condition = {}): Promise<void> {
  const input = { ...address(context, key), ...expressions(condition) };
  await conditionHeld(context.dynamodb.send(new DeleteItemCommand(input), { abortSignal: context.signal }));
}

async function putUnlessBeaten(
  context: Context,
  key: Key,
  item: object,
  condition: Condition,
  writeId = randomId(9),
): Promise<boolean> {
  if (await put(context, key, { ...item, writeId }, condition)) return true;
  return (await readItem(context, key))?.writeId === writeId;
}

function put(
  context: Context,
  key: Key,
  item: { expiresAt?: number; writeId?: string },
  condition: Condition,
): Promise<boolean> {
  const ttl = item.expiresAt === undefined ? {} : { ttl: ttlAfter(item.expiresAt) };
  const input = {
    TableName: context.settings.tables[key.table],
    Item: encode({ ...item, ...ttl, pk: key.pk, format: key.formatOf?.(item) ?? 1 }),
    ...expressions(condition),
  };
  return conditionHeld(context.dynamodb.send(new PutItemCommand(input), { abortSignal: context.signal }));
}

function address(context: Context, { table, pk }: Key) {
  return { TableName: context.settings.tables[table], Key: { pk: { S: pk } } };
}

/** DynamoDB refuses a name or a value that no expression uses, so only those in use are sent. */
export function expressions({ condition, values = {} }: Condition, otherExpression = '') {
  const placeholders = [...new Set(`${condition ?? ''} ${otherExpression}`.match(/[#:]\w+/g))];
  const names = placeholders.filter((word) => word.startsWith('#')).map((word) => [word, word.slice(1)]);
  const used = placeholders.filter((word) => word.startsWith(':')).map((word) => [word, values[word.slice(1)]]);
  return {
    ConditionExpression: condition,
    ExpressionAttributeNames: names.length > 0 ? (Object.fromEntries(names) as Record<string, string>) : undefined,
    ExpressionAttributeValues: used.length > 0 ? encode(Object.fromEntries(used)) : undefined,
  };
}

async function conditionHeld(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (errorName(error) === 'ConditionalCheckFailedException') return false;
    throw storeFailure(error);
  }
}
