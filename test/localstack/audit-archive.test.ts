import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { beforeAll, expect, test, vi } from 'vitest';
import { bucketStore } from '../../lib/records/audit/archive/bucket.ts';
import { fileName } from '../../lib/records/audit/archive/format.ts';
import { kmsCscJson } from '../cli/command-line.ts';
import { sealedIds } from '../support/archive.ts';
import { useDeployment, useTemporaryDirectory } from '../support/deployment.ts';

const tenant = useDeployment();
const directory = useTemporaryDirectory();
const [copy, keyFile] = [join(directory, 'copy'), join(directory, 'key.der')];
const endpoint = process.env.LOCALSTACK_ENDPOINT;
const s3 = new S3({ endpoint, forcePathStyle: true });
let Bucket: string;

// The deployed function seals, as the schedule has it do. A record is left a minute to settle.
beforeAll(async () => {
  const lambda = new Lambda({ endpoint });
  const { Functions } = await lambda.listFunctions();
  const { FunctionName, Environment } = Functions.find(({ Description }) => Description === 'kms-csc audit');
  const { bucket, keyArn } = JSON.parse(Environment.Variables.CSC_SETTINGS).auditArchive;
  Bucket = bucket;
  writeFileSync(keyFile, (await new KMS({ endpoint }).getPublicKey({ KeyId: keyArn })).PublicKey);
  const [first] = await tenant.audit({ event: 'client.created' });

  async function sealAndCopy() {
    const { FunctionError, Payload } = await lambda.invoke({ FunctionName, Payload: '{"source":"aws.events"}' });
    expect(FunctionError && Payload.transformToString()).toBeUndefined();
    for (const { Key } of (await s3.listObjectsV2({ Bucket })).Contents) {
      mkdirSync(dirname(join(copy, Key)), { recursive: true });
      writeFileSync(join(copy, Key), await bucketStore(s3, Bucket).read(Key));
    }
  }
  await sealAndCopy();
  await vi.waitUntil(() => sealAndCopy().then(() => sealedIds(copy).includes(first.id)), {
    timeout: 150_000,
    interval: 10_000,
  });
});

test('a copy of the bucket verifies, and agrees with the table', async () => {
  const { clientId, clientSecret } = tenant.target.admin;
  vi.stubEnv('KMS_CSC_CLIENT_SECRET', clientSecret);
  const live = ['--live', '--url', tenant.baseUrl, '--client-id', clientId];
  const { files, records, table } = await kmsCscJson(['audit', 'verify', copy, '--public-key', keyFile, ...live]);
  expect(files).toBeGreaterThan(1);
  expect(records).toBeGreaterThan(0);
  expect(table.compared).toBe(records);
});

test('a file is under Object Lock: it cannot be deleted or written over, nor its retention shortened', async () => {
  const Key = fileName(1);
  const { ObjectLockMode, ObjectLockRetainUntilDate, LastModified, VersionId } = await s3.headObject({ Bucket, Key });
  expect(ObjectLockMode).toBe('COMPLIANCE');
  expect((ObjectLockRetainUntilDate - LastModified) / 86_400_000).toBeCloseTo(1);
  const denied = { name: 'AccessDenied' };
  await expect(s3.deleteObject({ Bucket, Key, VersionId })).rejects.toMatchObject(denied);
  const Retention = { Mode: 'COMPLIANCE', RetainUntilDate: new Date(Date.now() + 60_000) };
  await expect(s3.putObjectRetention({ Bucket, Key, VersionId, Retention })).rejects.toMatchObject(denied);

  const store = bucketStore(s3, Bucket);
  expect(await store.create(Key, Buffer.from('another'))).toBe(false);
  expect((await s3.listObjectVersions({ Bucket, Prefix: Key })).Versions).toHaveLength(1);
  expect(await store.read(fileName(999_999))).toBeUndefined();
});
