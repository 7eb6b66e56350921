import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import { fingerprint } from '../../basics/encoding.ts';
import { errorName, unavailable } from '../../basics/errors.ts';
import type { TableName } from '../runtime/settings.ts';

/**
 * An item is stored in the lowest format that is safe for it. A higher one marks an item that holds a restriction
 * which a release that knows only the lower ones would overlook. That release refuses it, and can use all the others.
 */
export type Format = 1 | 2 | 3;
const knownFormats: unknown[] = [1, 2, 3] satisfies Format[];

const LONGEST_ID = 512;

/** Names one item. `Item` exists only for the type checker. */
export interface Key<Item = unknown> {
  table: TableName;
  pk: string;
  item?: Item;
  formatOf?(item: Item): Format;
}

/** Each write stores a random `writeId`. It shows whether an item has changed since it was read, and by whose write. */
export type Stored<Item> = Item & { writeId: string };

export type Attributes = Record<string, AttributeValue>;

/** IAM policies name these prefixes, so `kind` is part of the security model. */
export function keysOf<Item>(
  table: TableName,
  kind: string,
  formatOf?: (item: Item) => Format,
): (id: string) => Key<Item> {
  // No stored id is this long. DynamoDB would reject such a key, where callers need "not found".
  return (id) => ({ table, pk: `${kind}#${id.length > LONGEST_ID ? `\0${fingerprint(id)}` : id}`, formatOf });
}

export function encode(values: object): Attributes {
  return marshall(values, { removeUndefinedValues: true });
}

export function decode<Item>(attributes: Attributes): Stored<Item> {
  const { format, ...item } = unmarshall(attributes);
  // A newer release may have added a restriction that this one would overlook.
  if (!knownFormats.includes(format)) throw unavailable(`An item stored in format ${format}`);
  return item as Stored<Item>;
}

/** DynamoDB deletes lazily and is never relied on for expiry. The margin covers clocks that differ. */
export function ttlAfter(expiresAt: number): number {
  return expiresAt + 3600;
}

/** What went wrong with a DynamoDB call, for the caller. A malformed call is our own bug and stays a fault. */
export function storeFailure(error: unknown): unknown {
  return errorName(error) === 'ValidationException' ? error : unavailable('The database', error);
}
