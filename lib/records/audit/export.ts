import type { AuditRecord } from './record.ts';

/** Programs read these by their place, so a new column goes at the end. */
const columns = [
  'time',
  'event',
  'id',
  'requestId',
  'clientId',
  'userID',
  'credentialID',
  'account',
  'approvalId',
  'approval',
  'count',
  'hashes',
  'hashAlgorithmOID',
  'signAlgo',
  'signAlgos',
  'clientData',
  'description',
  'target',
  'changed',
  'operation',
  'reason',
  'failedRecord',
  'documents',
  'labels',
  'actor',
  'sourceAddress',
  'certificateSerial',
  'values',
  'method',
  'token',
  'scope',
  'keyArn',
] as const satisfies (keyof AuditRecord)[];

export const csvHeader = `${columns.join(',')}\r\n`;

export function toCsvRow(record: AuditRecord): string {
  return `${columns.map((column) => csvCell(record[column])).join(',')}\r\n`;
}

export function toJsonLine(record: AuditRecord): string {
  // JSON leaves these raw, and some readers split lines at them.
  const text = JSON.stringify(record).replace(
    /[\u0085\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${text}\n`;
}

function csvCell(value: unknown): string {
  if (value === undefined) return '';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  // A spreadsheet would run such a cell as a formula.
  const inert = /^(\s*[=+\-@＝＋－＠]|[\t\r\n'])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
