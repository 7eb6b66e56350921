import { readFileSync } from 'node:fs';

const hex = (bytes: number, ...values: number[]) =>
  values.map((value) => value.toString(16).padStart(2 * bytes, '0')).join('');
const text = (plain: string) => Buffer.from(plain).toString('hex');
const bytesIn = (digits: string) => digits.length / 2;

/** CFF's list of items, and the two ways in which it writes a number. */
function index(...items: string[]): string {
  const ends = items.map((_, place) => 1 + bytesIn(items.slice(0, place + 1).join('')));
  return items.length > 0 ? `${hex(2, items.length)}02${hex(2, 1, ...ends)}${items.join('')}` : '0000';
}
const short = (...values: number[]) => values.map((value) => `1c${hex(2, value & 0xffff)}`).join('');

function outlines(name: string): string {
  const square = `${short(1000, 100, 0)}15${short(800, 800, -800)}060e`;
  const glyphs = index(`${short(1000)}0e`, square);
  const head = (at: number) =>
    `01000402${index(text(name))}${index(`${short(at)}11${short(4, at + bytesIn(glyphs))}12`)}${index()}${index()}`;
  return `${head(bytesIn(head(0)))}${glyphs}${short(0)}14`;
}

function tablesOf(name: string, characters: string, permissions: number): Record<string, string> {
  const codes = [...characters].map((each) => each.codePointAt(0)).sort((a, b) => a - b);
  const groups = codes.map((code) => hex(4, code, code, 1)).join('');
  return {
    'CFF ': outlines(name),
    'OS/2': hex(2, 0, 1000, 400, 5, permissions).padEnd(2 * 78, '0'),
    cmap: `${hex(2, 0, 1, 3, 10)}${hex(4, 12)}${hex(2, 12, 0)}${hex(4, 16 + bytesIn(groups), 0, codes.length)}${groups}`,
    head: `${hex(4, 0x10000, 0, 0, 0x5f0f3cf5)}${hex(2, 0, 1000)}${hex(8, 0, 0)}${hex(2, 0, 0, 1000, 800, 0, 8, 2, 0, 0)}`,
    hhea: `${hex(2, 1, 0, 800, 0xff38).padEnd(2 * 34, '0')}${hex(2, 2)}`,
    hmtx: hex(2, 1000, 0, 1000, 100),
    maxp: hex(2, 0, 0x5000, 2).padEnd(2 * 32, '0'),
    name: `${hex(2, 0, 1, 18, 1, 0, 0, 6, name.length, 0)}${text(name)}`,
  };
}

function fontAt(start: number, tables: Record<string, string>): string {
  const all = Object.entries(tables);
  let offset = start + 12 + 16 * all.length;
  const directory = all.map(([tag, table]) => {
    offset += bytesIn(table);
    return `${text(tag)}${hex(4, 0, offset - bytesIn(table), bytesIn(table))}`;
  });
  return `${text('OTTO')}${hex(2, all.length, 0, 0, 0)}${directory.join('')}${Object.values(tables).join('')}`;
}

/** An OpenType font with PostScript outlines, which draws each of these characters as a black square. */
export function sampleFont(characters: string, { name = 'Squares', permissions = 0 } = {}): Buffer {
  return Buffer.from(fontAt(0, tablesOf(name, characters, permissions)), 'hex');
}

/** The same as a collection of two, First and Second. */
export function sampleCollection(characters: string): Buffer {
  const first = fontAt(20, tablesOf('First', characters, 0));
  const second = fontAt(20 + bytesIn(first), tablesOf('Second', characters, 0));
  return Buffer.from(`${text('ttcf')}${hex(4, 0x10000, 2, 20, 20 + bytesIn(first))}${first}${second}`, 'hex');
}

export const trueTypeFont = () =>
  readFileSync(new URL('../../node_modules/dejavu-fonts-ttf/ttf/DejaVuSerif.ttf', import.meta.url));
