import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { csvHeader, toCsvRow, toJsonLine } from '../../lib/audit/export.ts';
import type { AuditRecord } from '../../lib/audit/record.ts';
import { type Columns, note, printTable } from '../terminal/output.ts';
import { count, printable } from '../terminal/text.ts';
import { command, examples, withAdmin } from './command.ts';

interface AuditOptions {
  credential?: string;
  from?: string;
  to?: string;
  format: 'table' | keyof typeof layouts;
}

const columns: Columns<AuditRecord> = {
  TIME: (record) => record.time.replace(/\.\d+/, ''),
  EVENT: (record) => record.event,
  CLIENT: (record) => record.clientId,
  USER: (record) => record.userID,
  CREDENTIAL: (record) => record.credentialID,
  DETAIL: ({ reason, changed, target, hashes }) =>
    reason ?? changed ?? target ?? (hashes && count(hashes.length, 'digest')),
};

const jsonOf = (record: AuditRecord) => printable(toJsonLine(record).trimEnd());

/** A file gets the cells as they are stored. Only a terminal needs their control characters defused. */
const csvOf = (record: AuditRecord) =>
  process.stdout.isTTY ? `${printable(toCsvRow(record).trimEnd())}\n` : toCsvRow(record);

/** These are written page by page, so that a trail of any length fits in memory. */
const layouts = {
  json: { head: '[', row: (record: AuditRecord) => `\n${jsonOf(record)}`, between: ',', tail: '\n]\n' },
  jsonl: { head: '', row: (record: AuditRecord) => `${jsonOf(record)}\n`, between: '', tail: '' },
  csv: { head: csvHeader, row: csvOf, between: '', tail: '' },
};

type Pages = AsyncIterable<{ records: AuditRecord[] }>;

async function writeExport(pages: Pages, { head, row, between, tail }: (typeof layouts)['json']): Promise<void> {
  let isFirst = true;
  for await (const { records } of pages) {
    if (records.length === 0) continue;
    const text = `${isFirst ? head : between}${records.map(row).join(between)}`;
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
    isFirst = false;
  }
  process.stdout.write(`${isFirst ? head : ''}${tail}`);
}

async function writeTable(pages: Pages): Promise<void> {
  const all: AuditRecord[] = [];
  for await (const { records } of pages) all.push(...records);
  if (all.length > 0) printTable(all, columns);
  else note('No records match.');
}

export function auditCommand(): Command {
  const format = new Option('--format <name>', 'how to print it').choices(['table', ...Object.keys(layouts)]);
  const target = command('audit', 'Print or export the audit trail, oldest first')
    .option('--credential <id>', "only this credential's records")
    .option('--from <time>', 'a day in UTC, as 2026-01-31, or a time, as 2026-01-31T09:00:00Z')
    .option('--to <time>', 'the last day or time to include')
    .addOption(format.default('table').conflicts('json'))
    .addHelpText('after', examples('audit --from 2026-01-01 --to 2026-01-31 --format csv > january.csv'));
  return withAdmin<AuditOptions>(target, ({ api, options: { credential, from, to, json, format } }) => {
    const pages = api.pages<{ records: AuditRecord[] }>('audit', { credentialID: credential, from, to });
    const chosen = json ? 'json' : format;
    return chosen === 'table' ? writeTable(pages) : writeExport(pages, layouts[chosen]);
  });
}
