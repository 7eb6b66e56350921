import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { AnyPrincipal, Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { BlockPublicAccess, Bucket, BucketEncryption, ObjectLockRetention } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import type { FunctionName } from '../../../functions/routes.ts';
import type { AuditArchiveSettings } from '../../../lib/aws/runtime/settings.ts';
import { createSigningKey } from '../props/authorities.ts';

/** A changed construct id here would begin a new archive, under a key that no auditor holds. */
export function createAuditArchive(
  scope: Construct,
  { retentionDays }: { retentionDays: number },
): AuditArchiveSettings {
  const bucket = new Bucket(scope, 'AuditArchive', {
    versioned: true,
    objectLockEnabled: true,
    objectLockDefaultRetention: ObjectLockRetention.compliance(Duration.days(retentionDays)),
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    // Sealing can begin before the deployment has ended, and a rollback could not delete the locked files.
    removalPolicy: RemovalPolicy.RETAIN,
  });
  // The lock protects a file's versions, not its name. A delete marker or a newer version would hide the file.
  const deny = (action: string, conditions?: Record<string, unknown>) => {
    const target = { principals: [new AnyPrincipal()], resources: [bucket.arnForObjects('*')] };
    bucket.addToResourcePolicy(new PolicyStatement({ effect: Effect.DENY, actions: [action], ...target, conditions }));
  };
  deny('s3:DeleteObject');
  deny('s3:PutObject', { Null: { 's3:if-none-match': 'true' } });
  bucket.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN);
  Validations.of(bucket).acknowledge({
    id: 'AwsSolutions-S1',
    reason: 'The files are locked and signed, so a log of changes would need a second bucket and add no evidence.',
  });
  const keyArn = createSigningKey(scope, 'AuditArchiveKey', 'kms-csc audit archive');
  return { bucket: bucket.bucketName, keyArn };
}

/** Only the audit function seals. Those that sign match keys by tag or by a wildcard, so this one is denied by name. */
export function archiveStatements(
  name: FunctionName,
  archive: AuditArchiveSettings | undefined,
  partition: string,
): PolicyStatement[] {
  if (!archive) return [];
  const key = { resources: [archive.keyArn] };
  if (['signing', 'documents', 'enrolment'].includes(name)) {
    return [new PolicyStatement({ effect: Effect.DENY, actions: ['kms:*'], ...key })];
  }
  if (name !== 'audit') return [];
  const bucketArn = `arn:${partition}:s3:::${archive.bucket}`;
  return [
    new PolicyStatement({
      actions: ['kms:Sign'],
      ...key,
      conditions: { StringEquals: { 'kms:MessageType': 'DIGEST' } },
    }),
    new PolicyStatement({ actions: ['s3:ListBucket'], resources: [bucketArn] }),
    new PolicyStatement({ actions: ['s3:GetObject', 's3:PutObject'], resources: [`${bucketArn}/*`] }),
  ];
}
