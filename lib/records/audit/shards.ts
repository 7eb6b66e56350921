import type { Context } from '../../aws/runtime/context.ts';
import { decode } from '../../aws/store/items.ts';
import { query } from '../../aws/store/query.ts';
import { AUDIT_SHARDS, type AuditRecord, auditPartition } from './record.ts';

export interface PlacedRecord {
  /** The sort key, `time#id`, by which the trail is ordered. */
  sk: string;
  record: AuditRecord;
}

export interface ShardRead {
  /** Sort keys, both included. */
  first: string;
  last: string;
  /** How many records of each shard are looked at, whether they match or not. */
  limit: number;
  /** One credential's records are read from the table, consistently. The others come from an index, which lags. */
  credentialID?: string;
  matching?: Partial<Pick<AuditRecord, 'userID' | 'clientId' | 'event'>>;
  /** Leaves `record` out. */
  keysOnly?: boolean;
}

/** In a sort key, "!" comes before and "~" after everything that can follow. */
export const justAfter = (sk: string) => `${sk}!`;

/**
 * Reads every shard from the same place, and merges the results, oldest first. `horizon` is set when there is more:
 * the records are complete up to that sort key.
 */
export async function readShards(context: Context, read: ShardRead) {
  const { first, last, limit, credentialID, matching = {}, keysOnly } = read;
  const tests = Object.entries(matching).flatMap(([name, value]) => (value ? `#record.#${name} = :${name}` : []));
  const options = {
    Limit: limit,
    FilterExpression: tests.join(' AND ') || undefined,
    ProjectionExpression: keysOnly ? '#sk, #format' : undefined,
    ...(credentialID ? { ConsistentRead: true } : { IndexName: 'timeline' }),
  };
  const condition = `${credentialID ? '#pk = :pk' : '#shard = :shard'} AND #sk BETWEEN :first AND :last`;
  const shards = await Promise.all(
    Array.from({ length: AUDIT_SHARDS }, (_, shard) => {
      const values = { ...matching, pk: auditPartition(credentialID, shard), shard, first, last };
      return query(context, 'audit', { condition, values }, options);
    }),
  );
  // A shard with more to read may hold earlier records than the others returned, so the result ends where it stopped.
  const horizon = shards.flatMap(({ LastEvaluatedKey }) => LastEvaluatedKey?.sk?.S ?? []).sort()[0];
  const items: PlacedRecord[] = shards
    .flatMap(({ Items = [] }) => Items.map((attributes) => decode<PlacedRecord>(attributes)))
    .filter(({ sk }) => horizon === undefined || sk <= horizon)
    .sort((a, b) => (a.sk < b.sk ? -1 : 1));
  return { items, horizon };
}
