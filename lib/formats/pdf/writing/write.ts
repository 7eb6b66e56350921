import { sha256 } from '../../../basics/encoding.ts';
import type { PdfDocument } from '../reading/document.ts';
import { byteString, spelledBytes } from '../reading/strings.ts';
import {
  type Dict,
  dict,
  list,
  NULL,
  name,
  numeral,
  numerals,
  type PdfString,
  type Ref,
  serialize,
  type Value,
} from '../reading/values.ts';
import { fieldsOf } from '../structure/fields.ts';
import type { NewObject, Update } from './update.ts';

export interface WrittenObject {
  id: Ref;
  /** In the whole file. */
  offset: number;
  /** Its value, without a stream's data. */
  text: string;
}

export interface Revision {
  tail: Buffer;
  objects: WrittenObject[];
}

/** The keys of a trailer that describe its own section, and so do not carry over to the next. */
export const SECTION_KEYS = new Set(
  'Size Prev XRefStm ID Type W Index Length Filter DecodeParms DL F FFilter FDecodeParms'.split(' '),
);

/** The bytes to append: the objects, and a cross-reference section of the same form as the one before it. */
export function writeUpdate(update: Update): Revision {
  const { pdf } = update;
  const changed = [...update.changed.values()].flatMap((id) => {
    const value = pdf.resolve(id);
    return value ? [{ id, value }] : [];
  });
  const objects: WrittenObject[] = [];
  // The file may end without a line end.
  let tail = '\n';
  const here = () => pdf.source.length + tail.length;
  function write(id: Ref, text: string, data?: Buffer): void {
    objects.push({ id, offset: here(), text });
    const stream = data ? `\nstream\n${data.toString('latin1')}\nendstream` : '';
    tail += `${id.number} ${id.generation} obj\n${text}${stream}\nendobj\n`;
  }

  for (const object of [...changed, ...update.added].sort((a, b) => a.id.number - b.id.number))
    write(object.id, ...spell(pdf, object));

  const start = here();
  const version = versionOf(pdf, tail);
  if (pdf.xref.newest.streamNumber === undefined) {
    tail += `xref\n${tableOf(objects)}trailer\n${serialize(trailerFor(pdf, objects, version))}\n`;
  } else {
    const id = update.newId();
    write(id, ...streamOf(pdf, [...objects, { id, offset: start, text: '' }], version));
  }
  return { tail: Buffer.from(`${tail}startxref\n${start}\n%%EOF\n`, 'latin1'), objects };
}

function spell(pdf: PdfDocument, { id, value, data }: NewObject): [string, Buffer?] {
  const { cipher } = pdf;
  function spellString(string: PdfString): string {
    if (!cipher || string.home?.number === id.number || string.isNeverEncrypted) return string.written;
    return byteString(cipher.strings.encrypt(pdf.bytes(string) ?? spelledBytes(string), id)).written;
  }
  if (!data || value.kind !== 'dict') return [serialize(value, spellString)];
  const stored = cipher?.streams.encrypt(data, id) ?? data;
  return [serialize(withEntries(value, dict({ Length: numeral(stored.length) })), spellString), stored];
}

const withEntries = (a: Dict, b: Dict): Dict => ({ kind: 'dict', entries: [...a.entries, ...b.entries] });

/** The second file identifier. It is not random, so that another process can write the same revision again. */
function versionOf({ source }: PdfDocument, tail: string): PdfString {
  const end = source.read(Math.max(0, source.length - 65_536), source.length);
  return byteString(sha256(Buffer.concat([end, Buffer.from(tail, 'latin1')])).subarray(0, 16));
}

function trailerFor(pdf: PdfDocument, objects: WrittenObject[], thisVersion: PdfString): Dict {
  const { newest, size } = pdf.xref;
  const kept = newest.trailer.entries.filter(([key]) => !SECTION_KEYS.has(key.name));
  // The first identifier is permanent, and the key of an encrypted file is made from it, or from its absence.
  const permanent = pdf.resolve(pdf.items(newest.trailer, 'ID')[0]) ?? (pdf.cipher ? undefined : thisVersion);
  const own = dict({
    Size: numeral(Math.max(size, (objects.at(-1)?.id.number ?? 0) + 1)),
    Prev: numeral(previousSection(pdf)),
    ID: permanent && list([permanent, thisVersion]),
  });
  return withEntries({ kind: 'dict', entries: kept.map(([key, value]) => [key, withPlainNulls(pdf, value)]) }, own);
}

/**
 * Some writers point at the line end before their section, and some readers cannot follow such a /Prev. But pyHanko
 * knows a signed revision by the offset that its own end states, so in a signed file that one is repeated.
 */
function previousSection(pdf: PdfDocument): number {
  const { newest, statedStart } = pdf.xref;
  const isEarly =
    statedStart < newest.start && /^\s+$/.test(pdf.source.read(statedStart, newest.start).toString('latin1'));
  return isEarly && fieldsOf(pdf).some(({ signature }) => signature) ? statedStart : newest.start;
}

/** A reference to a missing object means null. In a trailer it stops pyHanko from checking earlier signatures. */
function withPlainNulls(pdf: PdfDocument, value: Value): Value {
  if (value.kind === 'list') return list(value.items.map((item) => withPlainNulls(pdf, item)));
  return value.kind === 'ref' && !pdf.has(value) ? NULL : value;
}

function tableOf(objects: WrittenObject[]): string {
  const padded = (number: number, digits: number) => String(number).padStart(digits, '0');
  const rows = objects.map(
    ({ id, offset }) => `${id.number} 1\n${padded(offset, 10)} ${padded(id.generation, 5)} n \n`,
  );
  // Some readers take a table that does not begin at 0 for a misnumbered one.
  return `0 1\n0000000000 65535 f \n${rows.join('')}`;
}

function streamOf(pdf: PdfDocument, objects: WrittenObject[], version: PdfString): [string, Buffer] {
  const offsetWidth = objects.some(({ offset }) => offset >= 2 ** 32) ? 6 : 4;
  const rows = objects.map(({ id, offset }) => {
    const row = Buffer.alloc(1 + offsetWidth + 2, 1);
    row.writeUIntBE(offset, 1, offsetWidth);
    row.writeUInt16BE(id.generation & 0xffff, 1 + offsetWidth);
    return row;
  });
  const data = Buffer.concat(rows);
  const layout = dict({
    Type: name('XRef'),
    W: numerals([1, offsetWidth, 2]),
    Index: numerals(objects.flatMap(({ id }) => [id.number, 1])),
    Length: numeral(data.length),
  });
  return [serialize(withEntries(layout, trailerFor(pdf, objects, version))), data];
}
