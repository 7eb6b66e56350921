import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DescribeKeyCommand, ListKeysCommand } from '@aws-sdk/client-kms';
import { afterAll, expect, vi } from 'vitest';
import { type Sandbox, startSandbox } from '../../../infra/local/sandbox.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import type { Service } from '../../../lib/aws/runtime/service.ts';
import { defaultPreferences } from '../../../lib/aws/runtime/settings.ts';
import { listDirectory } from '../../../lib/aws/store/query.ts';
import { maintain } from '../../../lib/directory/maintenance.ts';
import { type Answer, ok } from '../../support/http.ts';
import { Tenant } from '../../support/tenant.ts';

/** A healthy sandbox that is up while tests are collected, so that a recorded run can decide what they are. */
export async function openStore() {
  const directory = mkdtempSync(join(tmpdir(), 'kms-csc-'));
  // A case may wait its turn between getting a code and using it.
  const lifetimes = { ...defaultPreferences.lifetimes, authorizationCode: 300 };
  const sandbox = await startSandbox({ directory, port: 0, log() {}, preferences: { lifetimes } });
  afterAll(async () => {
    await sandbox.stop();
    rmSync(directory, { recursive: true, force: true });
  });
  return Object.assign(await new Tenant().connect(sandbox), {
    sandbox,
    directory,
    outboxFile: join(directory, 'outbox.jsonl'),
  });
}

export function expectRetryable({ status, headers, body }: Answer) {
  expect([status, headers.get('retry-after')]).toEqual([503, '1']);
  if (headers.get('content-type').startsWith('text/html')) return;
  expect(body).toEqual({ error: 'temporarily_unavailable', error_description: expect.stringContaining('Try again') });
}

export async function later<Result>(minutes: number, action: () => Promise<Result>) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + minutes * 60_000, shouldAdvanceTime: true });
  return action().finally(() => vi.useRealTimers());
}

export async function openEnrolments(service: Service) {
  return (await withContext(service, 'test', (context) => listDirectory(context, 'byCollection', 'enrolment', {})))
    .items;
}

/** Sweeps until nothing is open. Then no key is forgotten, no credential lacks its key, and no adopted key is harmed. */
export async function expectSweptClean(tenant: Tenant & { sandbox: Sandbox }) {
  const { service } = tenant.sandbox;
  for (let round = 0; round < 3; round++) await later(20, () => maintain(service, 'sweep'));
  expect(await openEnrolments(service)).toEqual([]);

  const inUse = new Set<string>();
  let page = { nextPageToken: '', items: [] };
  do {
    page = await ok(tenant.admin('GET', `/credentials?pageToken=${page.nextPageToken}`));
    for (const { keyArn } of page.items) inUse.add(keyArn);
  } while (page.nextPageToken);
  const { Keys, Truncated } = await service.kms.send(new ListKeysCommand({ Limit: 1000 }));
  expect(Truncated).toBe(false);
  for (const { KeyArn } of Keys) {
    const { Description, KeyState } = (await service.kms.send(new DescribeKeyCommand({ KeyId: KeyArn }))).KeyMetadata;
    const isOrphan = Description.startsWith('kms-csc credential') && !inUse.has(KeyArn);
    expect(KeyState, Description).toBe(isOrphan ? 'PendingDeletion' : 'Enabled');
  }
}
