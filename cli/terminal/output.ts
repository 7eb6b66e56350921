import { clearProgress } from './progress.ts';
import { paint, printable, printableLines } from './text.ts';

// Results go to standard output and all else to standard error, so that a pipe gets only what it can parse.

export function print(text: string): void {
  process.stdout.write(`${printableLines(text.trimEnd())}\n`);
}

export function note(text: string): void {
  process.stderr.write(`${printableLines(text)}\n`);
}

function printWarning(heading: string, text: string): void {
  clearProgress();
  process.stderr.write(`${paint('yellow', heading, process.stderr)} ${printable(text)}\n`);
}

export function warn(sentence: string): void {
  printWarning('Warning:', sentence);
}

/** Takes `FILE: ...`, as the library gives it. */
export function warnOfFile(warning: string): void {
  printWarning('warning:', warning);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

function cell(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(cell).join(', ') || '-';
  return printable(typeof value === 'object' && value ? JSON.stringify(value) : String(value ?? '-'));
}

function aligned(rows: unknown[][]): string[] {
  const cells = rows.map((row) => row.map(cell));
  const widths: number[] = [];
  for (const row of cells)
    for (const [place, text] of row.entries()) widths[place] = Math.max(widths[place] ?? 0, text.length);
  return cells.map((row) =>
    row
      .map((text, place) => text.padEnd(widths[place] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export type Columns<Item> = Record<string, (item: Item) => unknown>;

export function printTable<Item>(items: Item[], columns: Columns<Item>): void {
  const rows = items.map((item) => Object.values(columns).map((read) => read(item)));
  const [heading = '', ...lines] = aligned([Object.keys(columns), ...rows]);
  process.stdout.write(`${[paint('bold', heading, process.stdout), ...lines].join('\n')}\n`);
}

/** One member a line. Absent ones are left out, and so are the warnings, which were printed when they came. */
export function printDetails(members: object): void {
  print(
    aligned(Object.entries(members).filter(([name, value]) => value !== undefined && name !== 'warnings')).join('\n'),
  );
}
