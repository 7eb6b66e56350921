import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { BundleName } from '../../../functions/lambdas/bundles.ts';
import { type TableName, tableNames } from '../../../lib/aws/runtime/settings.ts';
import type { Tables } from '../resources/storage.ts';

/** Kinds of item, which are the prefixes of their partition keys. */
type Kinds = Partial<Record<TableName, string[]>>;

interface TableAccess {
  BatchGetItem?: Kinds;
  PutItem?: Kinds;
  UpdateItem?: Kinds;
  DeleteItem?: Kinds;
  /** A table, or `table/index`. */
  Query?: (TableName | `${TableName}/${string}`)[];
}

const directoryKinds = [
  'authority',
  'profile',
  'ca',
  'reminder',
  'client',
  'user',
  'credential',
  'provider',
  'link',
  'key',
  'enrolment',
  'sweep',
  'pool',
];

/** A test compares this with the calls that each function makes, both ways. */
const accessByFunction: Record<BundleName, TableAccess> = {
  discovery: {},
  authorization: {
    BatchGetItem: {
      directory: ['client', 'user', 'credential', 'provider', 'link'],
      grants: ['access', 'grant', 'approval', 'request', 'guard', 'misses', 'once', 'change'],
      spends: ['spend'],
    },
    PutItem: { grants: ['access', 'grant', 'approval', 'request', 'once'], audit: ['credential', 'service'] },
    UpdateItem: { grants: ['grant', 'approval', 'request', 'guard', 'misses'] },
    DeleteItem: { grants: ['access'] },
    Query: ['directory/byCollection', 'directory/byOwner'],
  },
  signing: {
    BatchGetItem: {
      directory: ['client', 'user', 'credential', 'provider'],
      grants: ['access', 'grant', 'approval'],
      spends: ['spend'],
    },
    PutItem: { spends: ['result'], audit: ['credential'] },
    UpdateItem: { spends: ['spend'] },
  },
  documents: {
    BatchGetItem: {
      directory: ['client', 'user', 'credential', 'provider'],
      grants: ['access', 'grant', 'approval'],
      spends: ['spend', 'result'],
    },
    PutItem: { spends: ['result'], audit: ['credential'] },
    UpdateItem: { spends: ['spend'] },
  },
  enrolment: {
    BatchGetItem: { directory: directoryKinds, grants: ['access', 'grant', 'guard', 'misses', 'once', 'change'] },
    PutItem: { directory: directoryKinds, grants: ['once', 'change'], audit: ['credential', 'service'] },
    UpdateItem: { grants: ['guard', 'misses'] },
    DeleteItem: {
      directory: directoryKinds.filter((kind) => !['link', 'ca', 'sweep'].includes(kind)),
      grants: ['change'],
    },
    Query: ['directory/byCollection', 'directory/byOwner', 'directory/byExpiry'],
  },
  audit: {
    BatchGetItem: { directory: ['client', 'user', 'provider'], grants: ['access'] },
    Query: ['audit', 'audit/timeline', 'directory/byOwner'],
  },
  waking: {
    BatchGetItem: {
      directory: ['credential', 'reminder', 'profile', 'pool', 'user', 'authority', 'ca', 'key'],
      grants: ['guard'],
    },
    PutItem: { directory: ['credential', 'reminder', 'pool', 'ca', 'key'], audit: ['credential'] },
  },
  timestamping: { BatchGetItem: { directory: ['ca'] } },
};

export function tableStatements(name: BundleName, tables: Tables): PolicyStatement[] {
  const { Query, BatchGetItem, ...writes } = accessByFunction[name];
  const arnOf = (target: string) => {
    const [table, index] = target.split('/') as [TableName, string?];
    return `${tables[table].tableArn}${index ? `/index/${index}` : ''}`;
  };
  const allow = (action: string, targets: string[], conditions?: Record<string, unknown>) =>
    new PolicyStatement({ actions: [`dynamodb:${action}`], resources: targets.map(arnOf), conditions });

  // One batch spans tables, so one statement lists all its kinds. No two of those tables share a kind.
  const reads =
    BatchGetItem && allow('BatchGetItem', Object.keys(BatchGetItem), only(Object.values(BatchGetItem).flat()));
  // A write can return the old item, which would let a role read what it may only write.
  const blind = { StringEqualsIfExists: { 'dynamodb:ReturnValues': 'NONE' } };
  return [
    ...(reads ? [reads] : []),
    ...(Query ? [allow('Query', Query)] : []),
    ...Object.entries(writes).flatMap(([action, kinds]) =>
      tableNames.flatMap((table) => (kinds[table] ? allow(action, [table], { ...only(kinds[table]), ...blind }) : [])),
    ),
  ];
}

function only(kinds: string[]) {
  return { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': kinds.map((kind) => `${kind}#*`) } };
}
