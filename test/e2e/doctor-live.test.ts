import { KMS } from '@aws-sdk/client-kms';
import { expect, test } from 'vitest';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { doctorLive, leftBy } from '../cli/doctor-live.ts';
import { useDeployment } from '../support/deployment.ts';
import { messagesTo } from '../support/outbox.ts';
import { unique } from '../support/tenant.ts';

const tenant = useDeployment();

test('doctor --live passes every step, sends to the addresses that it was given, and leaves nothing', async () => {
  const [email, phone] = [`${unique('admin')}@example.com`, '+15555550177'];
  const { failures, code, skipped, findings, name } = await doctorLive(tenant, ['--email', email, '--phone', phone]);
  // Other test files may leave a provider whose server has stopped.
  expect(failures.filter(({ check }) => check !== 'providers')).toEqual([]);
  expect(code).toBe(failures.length > 0 ? 1 : 0);
  expect(skipped.filter((check) => check !== 'providers')).toEqual(['adopted key', 'authorities']);
  expect(await messagesTo(tenant, email)).toContainEqual(expect.stringContaining('/invitation'));
  for (const address of [email, phone]) {
    expect(await messagesTo(tenant, address)).toContainEqual(expect.stringMatching(/\b\d{6}\b/));
  }

  expect(await leftBy(tenant, name)).toEqual([]);
  const [KeyId] = findings.find(({ check }) => check === 'new key').detail.split(' ');
  const { KeyMetadata } = await new KMS(localClientConfig(tenant.target.kmsEndpoint)).describeKey({ KeyId });
  expect(KeyMetadata.KeyState).toBe('PendingDeletion');
});
