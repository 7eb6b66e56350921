import { hashOf, lineOf, sortKeyOf, timeOf } from '../../lib/records/audit/archive/format.ts';
import type { AuditRecord } from '../../lib/records/audit/record.ts';
import { type CheckedArchive, checkReaches } from './check-chain.ts';
import { broken, recordName } from './check-file.ts';

/** Sealing runs every five minutes, so a fresh copy lacks no record that is older than this. */
const SEALED_WITHIN_MINUTES = 30;

/** Times, both included. */
export interface Period {
  from?: string;
  to?: string;
}

/** Walks the table and the archive side by side. Answers how many records both have, and how many wait to be sealed. */
export async function compareWithTable(
  archive: CheckedArchive,
  pages: AsyncIterable<{ records: AuditRecord[] }>,
  period: Period,
) {
  const sealed = within(archive, period);
  const overdue = new Date(Date.now() - SEALED_WITHIN_MINUTES * 60_000).toISOString();
  const removed = (sk: string) =>
    broken(`The table lacks ${recordName(sk)}: it was removed. If it has only expired, give a later --from.`);
  const counts = { compared: 0, unsealed: 0 };
  let next = (await sealed.next()).value;
  for await (const { records } of pages) {
    for (const record of records) {
      const sk = sortKeyOf(record);
      if (next && next[0] < sk) throw removed(next[0]);
      if (sk > archive.until) {
        if (record.time < overdue) checkReaches(archive, record.time);
        counts.unsealed++;
        continue;
      }
      if (next?.[0] !== sk) {
        throw broken(`The archive lacks ${recordName(sk)}: it was added to the table after that time was sealed.`);
      }
      if (next[1] !== hashOf(lineOf(record))) throw broken(`In the table, ${recordName(sk)} was changed.`);
      counts.compared++;
      next = (await sealed.next()).value;
    }
  }
  if (next) throw removed(next[0]);
  return counts;
}

async function* within(archive: CheckedArchive, { from = '', to = '~' }: Period) {
  for await (const listed of archive.inOrder()) {
    if (from <= timeOf(listed[0]) && timeOf(listed[0]) <= to) yield listed;
  }
  return undefined;
}
