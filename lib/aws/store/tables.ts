import type { CreateTableInput } from '@aws-sdk/client-dynamodb';
import type { TableName } from '../runtime/settings.ts';

export interface KeyAttribute {
  name: string;
  type: 'S' | 'N';
}

export interface IndexLayout {
  partition: KeyAttribute;
  sort: KeyAttribute;
  projection: 'KEYS_ONLY' | 'ALL';
}

export interface TableLayout {
  sort?: KeyAttribute;
  indexes: Record<string, IndexLayout>;
}

const text = (name: string): KeyAttribute => ({ name, type: 'S' });
const number = (name: string): KeyAttribute => ({ name, type: 'N' });

export const PARTITION_KEY = text('pk');
export const TTL_ATTRIBUTE = 'ttl';

/** The tables, split by who writes them. The CDK stack and the sandbox both build them from this. */
export const tableLayouts = {
  /** What an admin sets. Written by enrolment alone. */
  directory: {
    indexes: {
      byCollection: { partition: text('collection'), sort: text('pk'), projection: 'KEYS_ONLY' },
      byOwner: { partition: text('owner'), sort: text('position'), projection: 'KEYS_ONLY' },
      byExpiry: { partition: text('collection'), sort: number('certificateExpiry'), projection: 'KEYS_ONLY' },
    },
  },
  /** Tokens, approvals and guess counters. Written by authorization; enrolment may only reset a counter. */
  grants: { indexes: {} },
  /** How much of each approval is used, and results that wait for polling. Written by signing and documents alone. */
  spends: { indexes: {} },
  audit: {
    sort: text('sk'),
    indexes: { timeline: { partition: number('shard'), sort: text('sk'), projection: 'ALL' } },
  },
} satisfies Record<TableName, TableLayout>;

export function createTableInput(table: TableName, physicalName: string): CreateTableInput {
  const { sort, indexes }: TableLayout = tableLayouts[table];
  const attributes = new Map<string, KeyAttribute['type']>();
  const keySchema = (...keys: KeyAttribute[]) =>
    keys.map(({ name, type }, place) => {
      attributes.set(name, type);
      return { AttributeName: name, KeyType: place === 0 ? ('HASH' as const) : ('RANGE' as const) };
    });
  const secondary = Object.entries(indexes).map(([name, index]) => ({
    IndexName: name,
    KeySchema: keySchema(index.partition, index.sort),
    Projection: { ProjectionType: index.projection },
  }));
  return {
    TableName: physicalName,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: sort ? keySchema(PARTITION_KEY, sort) : keySchema(PARTITION_KEY),
    GlobalSecondaryIndexes: secondary.length > 0 ? secondary : undefined,
    AttributeDefinitions: [...attributes].map(([name, type]) => ({ AttributeName: name, AttributeType: type })),
  };
}
