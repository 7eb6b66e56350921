import { RemovalPolicy, Tags } from 'aws-cdk-lib';
import { AttributeType, BillingMode, type ITable, ProjectionType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Key, KeySpec, KeyUsage } from 'aws-cdk-lib/aws-kms';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { DEPLOYMENT_TAG } from '../../../lib/aws/keys/tags.ts';
import { type TableName, tableNames } from '../../../lib/aws/runtime/settings.ts';
import {
  type KeyAttribute,
  PARTITION_KEY,
  type TableLayout,
  TTL_ATTRIBUTE,
  tableLayouts,
} from '../../../lib/aws/store/tables.ts';

// All that outlives the stack. A changed construct id here would replace a tenant's data with an empty resource.

export type Tables = Record<TableName, ITable>;

/** For the service key and logs. What a failed first deployment made holds nothing, and would only cost money. */
const removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE;

export const pascalCase = (name: string) => `${name.charAt(0).toUpperCase()}${name.slice(1)}`;

export function createTables(scope: Construct, restored: Partial<Record<TableName, string>> = {}): Tables {
  const entries = tableNames.map((name) => {
    const id = `${pascalCase(name)}Table`;
    const own = createTable(scope, id, tableLayouts[name]);
    return [name, restored[name] ? Table.fromTableName(scope, `Restored${id}`, restored[name]) : own];
  });
  return Object.fromEntries(entries) as Tables;
}

function createTable(scope: Construct, id: string, { sort, indexes }: TableLayout): Table {
  const table = new Table(scope, id, {
    partitionKey: attribute(PARTITION_KEY),
    sortKey: sort && attribute(sort),
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: TTL_ATTRIBUTE,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    deletionProtection: true,
    // A rollback could not delete a protected table, and would fail.
    removalPolicy: RemovalPolicy.RETAIN,
  });
  for (const [indexName, index] of Object.entries(indexes)) {
    table.addGlobalSecondaryIndex({
      indexName,
      partitionKey: attribute(index.partition),
      sortKey: attribute(index.sort),
      projectionType: ProjectionType[index.projection],
    });
  }
  return table;
}

function attribute({ name, type }: KeyAttribute) {
  return { name, type: type === 'N' ? AttributeType.NUMBER : AttributeType.STRING };
}

export function createServiceKey(scope: Construct): Key {
  const key = new Key(scope, 'ServiceKey', {
    description: 'kms-csc service key. Without it no stored PIN, password or client secret can be checked.',
    keySpec: KeySpec.HMAC_256,
    keyUsage: KeyUsage.GENERATE_VERIFY_MAC,
    removalPolicy,
  });
  // No deployment may tag a key that has this tag with a value other than its own id.
  Tags.of(key).add(DEPLOYMENT_TAG, 'none');
  return key;
}

export function createLogGroup(scope: Construct, id: string, retentionDays = 365): LogGroup {
  return new LogGroup(scope, id, { retention: retentionDays, removalPolicy });
}
