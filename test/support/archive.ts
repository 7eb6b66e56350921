import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import type { Sandbox } from '../../infra/local/sandbox.ts';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { type AuditEntry, writeAudit } from '../../lib/records/audit/record.ts';

/** The files of an archive in a folder, oldest first. */
export function readArchive(folder: string) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.jsonl'));
  return names.sort().map((name) => {
    const [head, ...records] = readFileSync(join(folder, name), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    return { name, ...head, records };
  });
}

export const sealedIds = (folder: string) => readArchive(folder).flatMap(({ records }) => records.map(({ id }) => id));

/** Stores a record now that bears an earlier time, as one does that was long on its way. */
export async function writeDated({ service }: Sandbox, time: string, entry: AuditEntry) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
  await withContext(service, 'test', (context) => writeAudit(context, entry)).finally(() => vi.useRealTimers());
}
