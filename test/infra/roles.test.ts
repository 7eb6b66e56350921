import { beforeAll, describe, expect, it } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { CscService } from '../../infra/index.ts';
import { tableNames } from '../../lib/aws/runtime/settings.ts';
import { type Access, isAllowed } from './iam.ts';
import { arnOf, templateOf, useSynthesis } from './synthesis.ts';

const OWNER = 'aws:ResourceTag/kms-csc:deployment';
const keyArn = (id: string) => arnOf('kms', `key/${id}`);
const roleNames = [...functionNames, 'waking'];
const { newStack } = useSynthesis();
let template;
let own;
let other;

// Two deployments share the account. "Own" may adopt one key, and "Other" any.
beforeAll(() => {
  const stack = newStack();
  new CscService(stack, 'Own', { adoptableKeys: [keyArn('adopted')] });
  new CscService(stack, 'Other', { adoptableKeys: [keyArn('*')] });
  template = templateOf(stack);
  [own, other] = ['Own', 'Other'].map((prefix) => template.settings('enrolment', prefix));
});

const whoMay = (access: Access, prefix = 'Own') =>
  roleNames.filter((name) => isAllowed(template.statements(name, { prefix }), access));

const onKey = (operation: string, id: string, context = {}, prefix?: string) =>
  whoMay({ action: `kms:${operation}`, resource: id === '*' ? id : keyArn(id), context }, prefix);

const onItem = (operation: string, table: string, pk?: string, more = {}) =>
  whoMay({
    action: `dynamodb:${operation}`,
    resource: `${table}.Arn`,
    context: { 'dynamodb:LeadingKeys': pk, ...more },
  });

describe('kms:Sign', () => {
  const digest = { 'kms:MessageType': 'DIGEST' };

  it('is for signing, documents and enrolment alone, on own and adoptable keys', () => {
    expect(onKey('Sign', 'made', { ...digest, [OWNER]: own.deploymentId })).toEqual([
      'signing',
      'documents',
      'enrolment',
    ]);
    expect(onKey('Sign', 'adopted', digest)).toEqual(['signing', 'documents', 'enrolment']);
    expect(onKey('Sign', 'unrelated', digest)).toEqual([]);
  });

  it.each(['RAW', 'EXTERNAL_MU', undefined])('is refused with the message type %s', (type) => {
    expect(onKey('Sign', 'made', { 'kms:MessageType': type, [OWNER]: own.deploymentId })).toEqual([]);
    expect(onKey('Sign', 'adopted', { 'kms:MessageType': type })).toEqual([]);
  });
});

describe('making keys', () => {
  const tagged = ({ deploymentId }, more = {}) => ({
    'aws:RequestTag/kms-csc:deployment': deploymentId,
    'aws:TagKeys': ['kms-csc:deployment', 'kms-csc:credential'],
    'kms:KeySpec': 'RSA_2048',
    'kms:KeyUsage': 'SIGN_VERIFY',
    ...more,
  });
  const onDemand = { 'aws:TagKeys': ['kms-csc:deployment', 'kms-csc:on-demand'] };

  it("is for enrolment alone, and only signing keys with the deployment's tag", () => {
    expect(onKey('CreateKey', '*', tagged(own))).toEqual(['enrolment']);
    for (const wrong of [
      tagged(other),
      tagged({ deploymentId: undefined }),
      tagged(own, { 'aws:TagKeys': ['kms-csc:deployment', 'team'] }),
      tagged(own, { 'kms:KeySpec': 'ECC_SECG_P256K1' }),
      tagged(own, { 'kms:KeyUsage': 'ENCRYPT_DECRYPT' }),
      tagged(own, { 'kms:MultiRegion': 'true' }),
      tagged(own, { 'kms:BypassPolicyLockoutSafetyCheck': 'true' }),
    ]) {
      expect(onKey('CreateKey', '*', wrong)).toEqual([]);
    }
  });

  it("cannot put its tag on another deployment's key, a service key or an adoptable key", () => {
    const [{ Tags }] = template.all('KMS::Key', 'Own');
    expect(Tags).toEqual([{ Key: 'kms-csc:deployment', Value: 'none' }]);
    expect(onKey('TagResource', 'theirs', tagged(own, { [OWNER]: other.deploymentId }))).toEqual([]);
    expect(onKey('TagResource', 'service', tagged(own, { [OWNER]: 'none' }))).toEqual([]);
    expect(onKey('TagResource', 'storage', tagged(own, { 'kms:KeyUsage': 'ENCRYPT_DECRYPT' }))).toEqual([]);
    for (const tags of [{}, onDemand]) {
      expect(onKey('TagResource', 'adopted', tagged(own, tags))).toEqual([]);
      expect(onKey('TagResource', 'unrelated', tagged(other, tags), 'Other')).toEqual([]);
    }
  });

  it('can tag a key that is being made, even when every key is adoptable', () => {
    const whoMayTag = (context) => whoMay({ action: 'kms:TagResource', resource: keyArn('*'), context }, 'Other');
    expect(whoMayTag(tagged(other))).toEqual(['enrolment']);
    expect(whoMayTag(tagged(other, onDemand))).toEqual(['enrolment', 'waking']);
  });

  it('can delete only a key that it made, and no sooner than configured', () => {
    const after = (days: number) => ({ 'kms:ScheduleKeyDeletionPendingWindowInDays': days });
    expect(onKey('ScheduleKeyDeletion', 'made', { ...after(30), [OWNER]: own.deploymentId })).toEqual(['enrolment']);
    expect(onKey('ScheduleKeyDeletion', 'made', { ...after(7), [OWNER]: own.deploymentId })).toEqual([]);
    expect(onKey('ScheduleKeyDeletion', 'adopted', after(30))).toEqual([]);
    expect(onKey('ScheduleKeyDeletion', 'service', { ...after(30), [OWNER]: 'none' })).toEqual([]);
  });
});

describe('the tables', () => {
  const writers = (table: string, pk: string) => [
    ...new Set(['PutItem', 'UpdateItem', 'DeleteItem'].flatMap((write) => onItem(write, own.tables[table], pk))),
  ];

  it('have one writer each, but for credentials that wake and the guess counters that enrolment resets', () => {
    for (const kind of ['client', 'user', 'provider', 'link']) {
      expect(writers('directory', `${kind}#a`)).toEqual(['enrolment']);
    }
    expect(writers('directory', 'credential#a')).toEqual(['enrolment', 'waking']);
    for (const kind of ['access', 'grant', 'approval'])
      expect(writers('grants', `${kind}#a`)).toEqual(['authorization']);
    expect(writers('grants', 'guard#a')).toEqual(['authorization', 'enrolment']);
  });

  it('let only the two functions that spend approvals write spends and results, and one read a result', () => {
    for (const kind of ['spend', 'result']) expect(writers('spends', `${kind}#a`)).toEqual(['signing', 'documents']);
    expect(onItem('BatchGetItem', own.tables.spends, 'result#a')).toEqual(['documents']);
    // A spend record that was put anew would start its count again.
    expect(onItem('PutItem', own.tables.spends, 'spend#a')).toEqual([]);
  });

  it('let audit records be added, never changed, and read by no role that signs', () => {
    const { audit } = own.tables;
    expect(onItem('PutItem', audit, 'credential#0#a')).toEqual([
      'authorization',
      'signing',
      'documents',
      'enrolment',
      'waking',
    ]);
    expect(onItem('PutItem', audit, 'credential#0#a', { 'dynamodb:ReturnValues': 'ALL_OLD' })).toEqual([]);
    expect(onItem('Query', audit, 'credential#0#a')).toEqual(['audit']);
    for (const operation of ['UpdateItem', 'DeleteItem', 'BatchWriteItem', 'GetItem', 'BatchGetItem']) {
      expect(onItem(operation, audit, 'credential#0#a')).toEqual([]);
    }
  });

  it.each(tableNames)('%s cannot be scanned', (table) => expect(onItem('Scan', own.tables[table])).toEqual([]));
});

describe('two deployments in one account', () => {
  it("cannot use each other's keys, not even by adopting every key", () => {
    expect(own.deploymentId).not.toBe(other.deploymentId);
    const context = { 'kms:MessageType': 'DIGEST', 'kms:ScheduleKeyDeletionPendingWindowInDays': 30 };
    for (const operation of ['Sign', 'GetPublicKey', 'DescribeKey', 'ListResourceTags', 'ScheduleKeyDeletion']) {
      expect(onKey(operation, 'made', { ...context, [OWNER]: other.deploymentId })).toEqual([]);
      expect(onKey(operation, 'made', { ...context, [OWNER]: own.deploymentId }, 'Other')).toEqual([]);
    }
  });

  it("name none of each other's tables, service keys or logs", () => {
    for (const name of roleNames) {
      expect(JSON.stringify(template.statements(name, { prefix: 'Own' }))).not.toContain('Other');
      expect(JSON.stringify(template.statements(name, { prefix: 'Other' }))).not.toMatch(/\bOwn/);
    }
  });
});

it('discovery may only write its own log', () => {
  const { LogGroup } = template.lambda('discovery', 'Own').LoggingConfig;
  expect(template.statements('discovery', { prefix: 'Own' })).toEqual([
    { Effect: 'Allow', Action: ['logs:CreateLogStream', 'logs:PutLogEvents'], Resource: `${LogGroup}.Arn` },
  ]);
});

it("the functions' roles get nothing beside the policies that these tests read", () => {
  expect(template.all('IAM::Policy')).toEqual([]);
  const roles = template.all('IAM::Role').filter(({ Policies }) => Policies);
  const managed = template.all('IAM::ManagedPolicy');
  expect(roles.flatMap(({ ManagedPolicyArns = [] }) => ManagedPolicyArns)).toEqual(managed.map(({ id }) => id));
  expect(managed.map(({ Roles }) => Roles)).toEqual([undefined, undefined]);
});
