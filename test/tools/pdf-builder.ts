import { deflateSync } from 'node:zlib';

/** The text of each object by its number, in Latin-1. */
export type Objects = Record<number, string>;

export interface SectionOptions {
  /** `packed` is a compressed cross-reference stream, with all but the streams in an object stream. */
  form?: 'table' | 'stream' | 'packed';
  /** More entries for the trailer. They come last, and so win. */
  trailer?: string;
  /** The bytes of an offset in a cross-reference stream. */
  offsetWidth?: number;
  /** Added to the offset of every object. */
  drift?: number;
  /** The cross-reference stream neither lists nor counts itself. */
  omitsItself?: boolean;
}

export const latin1 = (text: string) => Buffer.from(text, 'latin1');
export const textOf = (pdf: Uint8Array) => Buffer.from(pdf).toString('latin1');
export const replaced = (pdf: Uint8Array, from: string | RegExp, to) => {
  const text = textOf(pdf).replace(from, to);
  if (text === textOf(pdf)) throw new Error(`The PDF does not hold ${from}`);
  return latin1(text);
};

export function stream(data: string | Buffer, entries = ''): string {
  return `<<${entries}/Length ${data.length}>>\nstream\n${data.toString('latin1')}\nendstream`;
}

const lastNumber = (text: string, pattern: RegExp) => Number([...text.matchAll(pattern)].at(-1)?.[1] ?? 0);
export const lastSection = (pdf: Uint8Array) => lastNumber(textOf(pdf), /startxref\s+(\d+)/g);

/** Writes PDFs without the product's code. Object 1 is the catalog. With a `base`, this is an update to it. */
export function buildPdf(objects: Objects, options: SectionOptions = {}, base?: Uint8Array): Buffer {
  const { form = 'table', trailer = '', offsetWidth = 4, drift = 0, omitsItself = false } = options;
  let text = base ? textOf(base) : '%PDF-1.7\n%\xe2\xe3\xcf\xd3\n';
  const previous = base ? `/Prev ${lastSection(base)}` : '';
  let size = Math.max(lastNumber(text, /\/Size (\d+)/g), ...Object.keys(objects).map((number) => Number(number) + 1));
  const rows = new Map<number, number[]>(base ? [] : [[0, [0, 0, 65535]]]);
  function write(number: number, body: string) {
    rows.set(number, [1, text.length + drift, 0]);
    text += `${number} 0 obj\n${body}\nendobj\n`;
  }

  const members = Object.entries(objects).filter(([, body]) => form === 'packed' && !body.endsWith('endstream'));
  for (const [place, [number]] of members.entries()) rows.set(Number(number), [2, size, place]);
  for (const [number, body] of Object.entries(objects)) if (!rows.has(Number(number))) write(Number(number), body);
  if (members.length > 0) write(size++, objectStream(members));

  const start = text.length;
  const listed = () => [...rows].sort(([a], [b]) => a - b);
  if (form === 'table') {
    const pad = (number: number, digits: number) => String(number).padStart(digits, '0');
    const lines = listed().map(([number, [kind, a, b]]) => `${number} 1\n${pad(a, 10)} ${pad(b, 5)} ${'fn'[kind]} \n`);
    text += `xref\n${lines.join('') || '0 0\n'}trailer\n<</Size ${size}/Root 1 0 R${previous}${trailer}>>\n`;
  } else {
    const own = omitsItself ? size : size++;
    if (!omitsItself) rows.set(own, [1, start, 0]);
    const hex = (number: number, bytes: number) => number.toString(16).padStart(2 * bytes, '0');
    const data = listed().map(([, [kind, a, b]]) => Buffer.from(hex(kind, 1) + hex(a, offsetWidth) + hex(b, 2), 'hex'));
    const index = listed().map(([number]) => `${number} 1`);
    const entries = `/Type/XRef/Size ${size}/W[1 ${offsetWidth} 2]/Index[${index.join(' ')}]/Root 1 0 R${previous}${trailer}`;
    const filter = `/Filter/FlateDecode/DecodeParms<</Predictor 12/Columns ${offsetWidth + 3}>>`;
    write(
      own,
      form === 'packed' ? stream(deflateSync(predicted(data)), entries + filter) : stream(Buffer.concat(data), entries),
    );
  }
  return latin1(`${text}startxref\n${start}\n%%EOF\n`);
}

function objectStream(members: [string, string][]): string {
  let [index, bodies] = ['', ''];
  for (const [number, body] of members) {
    index += `${number} ${bodies.length} `;
    bodies += `${body}\n`;
  }
  const entries = `/Type/ObjStm/N ${members.length}/First ${index.length}/Filter/FlateDecode`;
  return stream(deflateSync(latin1(index + bodies)), entries);
}

/** PNG's "up" predictor: each byte less the one above it. */
function predicted(rows: Buffer[]): Buffer {
  return Buffer.from(rows.flatMap((row, place) => [2, ...row.map((byte, at) => byte - (rows[place - 1]?.[at] ?? 0))]));
}
