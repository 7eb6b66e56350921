import { createPublicKey } from 'node:crypto';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { checkChain } from '../../cli/archive/check-chain.ts';
import { folderStore } from '../../infra/local/archive.ts';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { sealTrail } from '../../lib/records/audit/archive/seal.ts';
import { writeAudit } from '../../lib/records/audit/record.ts';
import { readArchive, sealedIds } from '../support/archive.ts';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { inParallel } from '../support/http.ts';
import { withInstance } from './injection/instance.ts';
import { faults } from './injection/proxy.ts';

const directory = useTemporaryDirectory();
const tenant = useSandbox({ directory });
let folder: string;

const seal = (service = tenant.sandbox.service, changes = {}) =>
  sealTrail(service, 'test', { ...tenant.sandbox.archive, open: () => ({ ...folderStore(folder), ...changes }) });

// Each test has an archive of its own, with one file, and a record that waits.
beforeEach(async () => {
  folder = mkdtempSync(join(directory, 'archive-'));
  await seal();
  await tenant.newUser();
});

async function expectNextRunCompletesIt() {
  await seal();
  await checkChain(folder, createPublicKey(readFileSync(join(directory, 'audit-archive.pem'))));
  expect(sealedIds(folder)).toEqual((await tenant.audit()).map(({ id }) => id));
}

test.each(['Query audit', 'Sign'].flatMap((label) => ['500', 'drop', 'cut reply'].map((fault) => [label, fault])))(
  'while %s suffers %s, a run fails, writes nothing and reports no lag',
  async (label, fault) => {
    await withInstance(tenant.sandbox, async ({ proxy, service, logs }) => {
      proxy.inject(label, faults[fault], { spared: label === 'Sign' ? 0 : 3 });
      await expect(seal(service)).rejects.toThrow('unavailable');
      expect(logs).toEqual([]);
    });
    expect(readArchive(folder)).toHaveLength(1);
    await expectNextRunCompletesIt();
  },
);

test.each(['list', 'read', 'create'])('a failure to %s loses nothing', async (operation) => {
  await expect(seal(undefined, { [operation]: () => Promise.reject(new Error('Injected')) })).rejects.toThrow(
    'Injected',
  );
  await expectNextRunCompletesIt();
});

test('a write whose reply is lost seals nothing twice', async () => {
  const create = (name, content) =>
    folderStore(folder)
      .create(name, content)
      .then(() => Promise.reject(new Error('Lost')));
  await expect(seal(undefined, { create })).rejects.toThrow('Lost');
  await expectNextRunCompletesIt();
});

test('of runs that overlap, one writes the next file', async () => {
  const waiting = [];
  async function create(name, content) {
    await new Promise((resolve) => waiting.push(resolve) === 4 && waiting.map((goOn) => goOn()));
    return folderStore(folder).create(name, content);
  }
  await inParallel(4, () => seal(undefined, { create }));
  expect(readArchive(folder)).toHaveLength(2);
  await expectNextRunCompletesIt();
});

test('records that the index did not show yet are in the next file', async () => {
  await withInstance(tenant.sandbox, async ({ proxy, service }) => {
    proxy.inject('Query audit', ({ response }) => response.end('{"Items":[]}'));
    await seal(service);
  });
  expect(readArchive(folder)[1].records).toEqual([]);
  await expectNextRunCompletesIt();
});

test('what piles up while runs are missed is spread over several files', async () => {
  for (let count = 0; count < 48; count++) {
    const entry = { event: 'signed', count, description: 'x'.repeat(350_000) } as const;
    await withContext(tenant.sandbox.service, 'test', (context) => writeAudit(context, entry));
  }
  // A run may stop between two files, when its time is up.
  await seal();
  await expectNextRunCompletesIt();
  expect(readArchive(folder).filter(({ records }) => records.some(({ count }) => count)).length).toBeGreaterThan(1);
});
