import { QueryCommand, type QueryCommandInput, type QueryCommandOutput } from '@aws-sdk/client-dynamodb';
import { invalidParameter } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import type { Context } from '../runtime/context.ts';
import type { TableName } from '../runtime/settings.ts';
import { seal, unseal } from '../secrets/sealing.ts';
import { type Key, type Stored, storeFailure } from './items.ts';
import { readSnapshot } from './read.ts';
import { tableLayouts } from './tables.ts';
import { type Condition, expressions } from './write.ts';

export interface PageRequest {
  maxResults?: number;
  pageToken?: string;
}

export interface Page<Item> {
  items: Item[];
  nextPageToken?: string;
}

export function query(
  context: Context,
  table: TableName,
  keyCondition: Condition,
  options: Omit<QueryCommandInput, 'TableName'>,
): Promise<QueryCommandOutput> {
  const otherExpressions = [options.FilterExpression, options.ProjectionExpression].join(' ');
  const { ConditionExpression, ...placeholders } = expressions(keyCondition, otherExpressions);
  const input = { TableName: context.settings.tables[table], KeyConditionExpression: ConditionExpression };
  return context.dynamodb
    .send(new QueryCommand({ ...input, ...placeholders, ...options }), { abortSignal: context.signal })
    .catch((error) => Promise.reject(storeFailure(error)));
}

export type DirectoryIndex = 'byCollection' | 'byOwner';

/** Several partitions of an index are listed as one. */
export type Partition = string | readonly string[];

/** An index only says where to look: it lags, so the items themselves are then read consistently. */
export async function listDirectory<Item>(
  context: Context,
  index: DirectoryIndex,
  partitionValue: Partition,
  { maxResults = limits.pageSize, pageToken }: PageRequest,
): Promise<Page<Stored<Item>>> {
  const { partition, sort } = tableLayouts.directory.indexes[index];
  const listName = `${index} ${partitionValue}`;
  const after = await readPageToken(context, listName, pageToken);
  const condition = `#${partition.name} = :partition${after ? ` AND #${sort.name} > :after` : ''}`;
  // One more than was asked for tells whether there is a next page.
  const options = { IndexName: index, Limit: maxResults + 1 };
  const ask = (value: string) =>
    query(context, 'directory', { condition, values: { partition: value, after } }, options);
  const answers = await Promise.all([partitionValue].flat().map(ask));
  // An item that is moving between partitions may be in both.
  const Items = [...new Map(answers.flatMap(({ Items = [] }) => Items.map((item) => [item.pk?.S, item]))).values()];
  if (answers.length > 1) Items.sort((one, other) => (`${one[sort.name]?.S}` < `${other[sort.name]?.S}` ? -1 : 1));
  const entries = Items.slice(0, maxResults);
  const keys = entries.map(({ pk }): Key<Item> => ({ table: 'directory', pk: pk?.S ?? '' }));
  const snapshot = await readSnapshot(context, keys);
  const last = Items.length > maxResults ? entries.at(-1)?.[sort.name]?.S : undefined;
  return {
    items: keys.flatMap((key) => snapshot.get(key) ?? []),
    nextPageToken: await writePageToken(context, listName, last),
  };
}

/** Lets `listDirectory` go on after an item that it returned. */
export function pageTokenAfter(context: Context, index: DirectoryIndex, partitionValue: Partition, item: unknown) {
  const position = (item as Record<string, string>)[tableLayouts.directory.indexes[index].sort.name];
  return writePageToken(context, `${index} ${partitionValue}`, position);
}

export async function writePageToken(context: Context, listName: string, position: string | undefined) {
  return position === undefined ? undefined : seal(context, `page ${listName}`, Buffer.from(position));
}

export async function readPageToken(context: Context, listName: string, pageToken: string | undefined) {
  if (!pageToken) return undefined;
  const isCurrent = pageToken.startsWith(`${context.settings.secretVersion}.`);
  const position = isCurrent ? await unseal(context, `page ${listName}`, pageToken) : undefined;
  if (!position) throw invalidParameter('pageToken', 'it was not issued for this list');
  return position.toString();
}

export async function listAll<Item>(context: Context, collection: string): Promise<Stored<Item>[]> {
  const items: Stored<Item>[] = [];
  let pageToken: string | undefined;
  do {
    const page = await listDirectory<Item>(context, 'byCollection', collection, { pageToken });
    items.push(...page.items);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return items;
}
