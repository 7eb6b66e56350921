import { beforeAll, expect, it } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { CscService } from '../../infra/index.ts';
import { isAllowed } from './iam.ts';
import { arnOf, useSynthesis } from './synthesis.ts';

const { newStack, synthesize } = useSynthesis();
const KEY = arnOf('kms', 'key/archive');
let template;
let archive;

beforeAll(() => {
  template = synthesize({ auditArchive: { retentionDays: 2557 }, adoptableKeys: [arnOf('kms', 'key/*')] });
  archive = template.settings('audit').auditArchive;
});

function whoMay(action: string, resource: string, context = {}) {
  const names = { [archive.keyArn]: KEY, [archive.bucket]: 'archive' };
  return functionNames.filter((name) => isAllowed(template.statements(name, { names }), { action, resource, context }));
}

it('the bucket locks each file in compliance mode, and lets nobody hide one', () => {
  expect(template.all('S3::Bucket')).toMatchObject([
    {
      ObjectLockEnabled: true,
      ObjectLockConfiguration: { Rule: { DefaultRetention: { Mode: 'COMPLIANCE', Days: 2557 } } },
      PublicAccessBlockConfiguration: { BlockPublicPolicy: true },
    },
  ]);
  const denial = { Effect: 'Deny', Principal: { AWS: '*' } };
  expect(template.all('S3::BucketPolicy')[0].PolicyDocument.Statement.slice(1)).toMatchObject([
    { ...denial, Action: 's3:DeleteObject' },
    { ...denial, Action: 's3:PutObject', Condition: { Null: { 's3:if-none-match': 'true' } } },
  ]);
});

it('the bucket, its policy and its key outlive the stack, also one whose first deployment fails', () => {
  const key = template.all('KMS::Key').filter(({ id }) => `${id}.Arn` === archive.keyArn);
  const retained = { DeletionPolicy: 'Retain', UpdateReplacePolicy: 'Retain' };
  expect([...template.all('S3::Bucket'), ...template.all('S3::BucketPolicy'), ...key]).toMatchObject(
    Array(3).fill(retained),
  );
});

it('only the audit function reads and writes it, and none deletes or unlocks', () => {
  const file = 'arn:aws:s3:::archive/00000/00000001.jsonl';
  for (const action of ['s3:GetObject', 's3:PutObject']) expect(whoMay(action, file)).toEqual(['audit']);
  expect(whoMay('s3:ListBucket', 'arn:aws:s3:::archive')).toEqual(['audit']);
  for (const action of ['s3:DeleteObjectVersion', 's3:PutObjectRetention']) expect(whoMay(action, file)).toEqual([]);
});

it('whatever its tag and adoptableKeys say, only the audit function uses its key, and that signs with no other', () => {
  const tagged = (tag?: string) => ({ 'kms:MessageType': 'DIGEST', 'aws:ResourceTag/kms-csc:deployment': tag });
  for (const tag of ['none', undefined, template.settings('audit').deploymentId]) {
    expect(whoMay('kms:Sign', KEY, tagged(tag))).toEqual(['audit']);
    expect(whoMay('kms:ScheduleKeyDeletion', KEY, tagged(tag))).toEqual([]);
  }
  expect(whoMay('kms:Sign', arnOf('kms', 'key/other'), tagged()).sort()).toEqual(['documents', 'enrolment', 'signing']);
  const key = template.all('KMS::Key').find(({ id }) => `${id}.Arn` === archive.keyArn);
  expect(key).toMatchObject({ UpdateReplacePolicy: 'Retain', Tags: [{ Key: 'kms-csc:deployment', Value: 'none' }] });
});

it('sealing is scheduled, and an alarm rings when it falls behind or silent', () => {
  expect(template.all('Events::Rule')[0].Targets.map(({ Arn }) => Arn)).toContain(`${template.lambda('audit').id}.Arn`);
  const alarm = template.all('CloudWatch::Alarm').find(({ MetricName }) => MetricName === 'ArchiveLag');
  expect(alarm).toMatchObject({ Threshold: 1800, TreatMissingData: 'breaching' });
});

it.each([{}, { retentionDays: 0 }, { retentionDays: 1.5 }])('the prop %j is refused', (auditArchive) => {
  expect(() => new CscService(newStack(), 'Csc', { auditArchive })).toThrow('auditArchive.retentionDays');
});
