/**
 * What a PDF is made of. Text is Latin-1, one character for each byte. A value that was read from a file keeps its
 * spelling in `written`, so that writing it again can neither round a number nor escape a string in another way.
 */
export type Value = Keyword | Numeral | Name | PdfString | Ref | List | Dict;

export interface Keyword {
  kind: 'keyword';
  written: 'true' | 'false' | 'null';
}

export interface Numeral {
  kind: 'number';
  written: string;
}

export interface Name {
  kind: 'name';
  written: string;
  name: string;
}

export interface PdfString {
  kind: 'string';
  written: string;
  /** The object that it was read from, unless that lay in an object stream. An encrypted file has a key for each. */
  home?: Ref | undefined;
  /** As a signature's /Contents is. */
  isNeverEncrypted?: boolean;
}

export interface Ref {
  kind: 'ref';
  number: number;
  generation: number;
}

export interface List {
  kind: 'list';
  items: Value[];
  /** The object of the file that has to be written again if this changes. */
  owner?: Ref | undefined;
}

export interface Dict {
  kind: 'dict';
  /** A list and not a map, because files repeat keys. */
  entries: [Name, Value][];
  owner?: Ref | undefined;
  /** For a stream, where its data begins in the file. */
  dataStart?: number;
}

export const NULL: Keyword = { kind: 'keyword', written: 'null' };
export const TRUE: Keyword = { kind: 'keyword', written: 'true' };
export const name = (plain: string): Name => ({ kind: 'name', written: `/${plain}`, name: plain });
export const numeral = (value: number): Numeral => ({ kind: 'number', written: String(Number(value.toFixed(4))) });
export const ref = (number: number, generation = 0): Ref => ({ kind: 'ref', number, generation });
export const list = (items: Value[]): List => ({ kind: 'list', items });
export const numerals = (values: number[]): List => list(values.map(numeral));

/** Leaves out what is undefined. */
export function dict(entries: Record<string, Value | undefined>): Dict {
  return {
    kind: 'dict',
    entries: Object.entries(entries).flatMap(([key, value]): Dict['entries'] => (value ? [[name(key), value]] : [])),
  };
}

/** As it stands in the dictionary: a reference is not followed. */
export function entry(holder: Dict | undefined, key: string): Value | undefined {
  return holder?.entries.findLast(([{ name }]) => name === key)?.[1];
}

export function numberIn(value: Value | undefined): number | undefined {
  const number = value?.kind === 'number' ? Number(value.written) : Number.NaN;
  return Number.isFinite(number) ? number : undefined;
}

/** A length, an offset or a count. */
export function countIn(value: Value | undefined): number | undefined {
  const number = numberIn(value) ?? -1;
  return Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

export function serialize(value: Value, spell = (string: PdfString) => string.written): string {
  switch (value.kind) {
    case 'ref':
      return `${value.number} ${value.generation} R`;
    case 'string':
      return spell(value);
    case 'list':
      return `[${value.items.map((item) => serialize(item, spell)).join(' ')}]`;
    case 'dict':
      return `<<${value.entries.map(([key, item]) => `${key.written} ${serialize(item, spell)}`).join('\n')}>>`;
    default:
      return value.written;
  }
}
