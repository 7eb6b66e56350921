import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { csvHeader, toCsvRow, toJsonLine } from '../../../lib/records/audit/export.ts';
import { labelsOf } from '../../../lib/records/audit/labels.ts';
import type { AuditRecord } from '../../../lib/records/audit/record.ts';
import { AdminApi, AUDIT_SCOPES } from '../../service/admin-api.ts';
import { connect } from '../../service/connection.ts';
import { type Columns, note, printTable } from '../../terminal/output.ts';
import { count, printable } from '../../terminal/text.ts';
import { command, examples, withService } from '../declaring/command.ts';
import { auditVerifyCommand } from './verify.ts';

interface AuditOptions {
  credential?: string;
  user?: string;
  client?: string;
  event?: string;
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
  ADDRESS: (record) => record.sourceAddress,
  DETAIL: (record) => {
    const { reason, target, method, token, scope } = record;
    const parts = [target, ...changesOf(record), method, token, scope, reason, ...documentsOf(record)];
    return parts.filter(Boolean);
  },
};

const LABELS_IN_A_ROW = 3;

function documentsOf(record: AuditRecord): string[] {
  const named = labelsOf(record).slice(0, LABELS_IN_A_ROW);
  const rest = (record.hashes?.length ?? 0) - named.length;
  return rest > 0 ? [...named, count(rest, named.length > 0 ? 'other digest' : 'digest')] : named;
}

function changesOf({ changed = [], values = {} }: AuditRecord): string[] {
  return changed.map((name) => {
    const value = values[name];
    if (value === undefined) return name;
    return value === null ? `${name} removed` : `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`;
  });
}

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
    .option('--user <id>', "only this user's records")
    .option('--client <id>', 'only what this client or admin asked for')
    .option('--event <name>', 'only this event, such as signed or credential.updated')
    .option('--from <time>', 'a day in UTC, as 2026-01-31, or a time, as 2026-01-31T09:00:00Z')
    .option('--to <time>', 'the last day or time to include')
    .addOption(format.default('table').conflicts('json'))
    .addHelpText(
      'after',
      examples(
        'audit --from 2026-01-01 --to 2026-01-31 --format csv > january.csv',
        'audit --user alice@example.com --event refused',
      ),
    )
    .enablePositionalOptions()
    .addCommand(auditVerifyCommand());
  return withService<AuditOptions>(target, async ({ options }) => {
    const { credential: credentialID, user: userID, client: clientId, event, from, to, json, format } = options;
    const api = await AdminApi.open(await connect(options), AUDIT_SCOPES);
    const pages = api.pages<{ records: AuditRecord[] }>('audit', { credentialID, userID, clientId, event, from, to });
    const chosen = json ? 'json' : format;
    return chosen === 'table' ? writeTable(pages) : writeExport(pages, layouts[chosen]);
  });
}
