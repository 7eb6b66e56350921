import { charge } from '../../../basics/work-budget.ts';
import { type Budget, beyondLimit, Damage, pdfLimits } from './refusals.ts';
import type { Source } from './source.ts';
import { type Dict, type List, type Name, type Ref, ref, type Value } from './values.ts';

const BLANKS = /[\0\t\n\f\r ]*/y;
const COMMENT = /%[^\r\n]*/y;
const WORD = /[^\0\t\n\f\r ()<>[\]{}/%]*/y;
const NUMBER = /[+-]*[\d.][\d.-]*/y;
const DIGITS = /\d+/y;
const KEYWORD = /true|false|null/y;
const HEX_STRING = /<[\0\t\n\f\r 0-9a-fA-F]*/y;
const STRING_TEXT = /[^()\\]*/y;

/** Every blank has a lower code than this, which begins a comment. */
const PERCENT_SIGN = 0x25;

const FIRST_WINDOW_BYTES = 2048;
/** A token that ends this close to the end of a window may have been cut short by it. */
const WINDOW_MARGIN = 64;

/** Reads PDF syntax from Latin-1 text. */
export class Parser {
  position = 0;
  /** Given to the lists, dictionaries and strings that are read. */
  owner: Ref | undefined;
  home: Ref | undefined;
  #furthest = 0;
  readonly #text: string;
  readonly #budget: Budget;

  constructor(text: string, budget: Budget) {
    this.#text = text;
    this.#budget = budget;
  }

  /** How far it has looked, which can be further than it has read. */
  get reach(): number {
    return Math.max(this.position, this.#furthest);
  }

  /** Takes what a sticky pattern matches right here. */
  match(pattern: RegExp): string | undefined {
    charge('token');
    const start = this.position;
    pattern.lastIndex = start;
    if (!pattern.test(this.#text)) return undefined;
    this.position = pattern.lastIndex;
    return this.#text.slice(start, this.position);
  }

  skipBlanks(): void {
    // Mostly there is none, or a single space, and a pattern takes ten times as long to say so.
    if (this.#text[this.position] === ' ') this.position++;
    const next = this.#text.charCodeAt(this.position);
    if (next > PERCENT_SIGN) return;
    do this.match(BLANKS);
    while (this.#text[this.position] === '%' && this.match(COMMENT));
  }

  take(token: string): boolean {
    this.skipBlanks();
    const found = this.#text.startsWith(token, this.position);
    if (found) this.position += token.length;
    return found;
  }

  integer(): number | undefined {
    this.skipBlanks();
    const digits = this.match(DIGITS);
    return digits === undefined ? undefined : Number(digits);
  }

  /** Two numbers and a keyword, as in `12 0 R` and `12 0 obj`. Takes nothing unless all three are there. */
  numbered(keyword: 'R' | 'obj'): Ref | undefined {
    const start = this.position;
    const number = this.integer();
    const generation = number === undefined ? undefined : this.integer();
    if (number !== undefined && generation !== undefined && this.take(keyword)) return ref(number, generation);
    this.#furthest = this.reach;
    this.position = start;
    return undefined;
  }

  value(depth = 0): Value {
    if (depth > pdfLimits.depth) throw beyondLimit('depth');
    this.#budget.spend('values', 1);
    if (this.take('/')) return this.#name();
    if (this.take('<<')) return this.#dict(depth);
    if (this.take('[')) return this.#list(depth);
    const first = this.#text[this.position];
    if (first === '(') return { kind: 'string', written: this.#literalString(), home: this.home };
    if (first === '<') return { kind: 'string', written: this.#hexString(), home: this.home };
    const reference = this.numbered('R');
    if (reference) return reference;
    const number = this.match(NUMBER);
    if (number) return { kind: 'number', written: number };
    const keyword = this.match(KEYWORD);
    if (keyword === 'true' || keyword === 'false' || keyword === 'null') return { kind: 'keyword', written: keyword };
    throw new Damage('a value is malformed');
  }

  #name(): Name {
    const word = this.match(WORD) ?? '';
    if (!word.includes('#')) return { kind: 'name', written: `/${word}`, name: word };
    charge('token', word.length);
    const name = word.replace(/#([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
    return { kind: 'name', written: `/${word}`, name };
  }

  #list(depth: number): List {
    const items: Value[] = [];
    while (!this.take(']')) items.push(this.value(depth + 1));
    return { kind: 'list', items, owner: this.owner };
  }

  #dict(depth: number): Dict {
    const entries: Dict['entries'] = [];
    while (!this.take('>>')) {
      if (!this.take('/')) throw new Damage('a dictionary is malformed');
      entries.push([this.#name(), this.value(depth + 1)]);
    }
    return { kind: 'dict', entries, owner: this.owner };
  }

  #hexString(): string {
    const open = this.match(HEX_STRING);
    if (!this.take('>')) throw new Damage('a hexadecimal string is malformed');
    return `${open}>`;
  }

  #literalString(): string {
    const start = this.position;
    let open = 0;
    do {
      this.match(STRING_TEXT);
      const special = this.#text[this.position++];
      if (special === undefined) throw new Damage('a string does not end');
      if (special === '\\') this.position = Math.min(this.position + 1, this.#text.length);
      else open += special === '(' ? 1 : -1;
    } while (open > 0);
    return this.#text.slice(start, this.position);
  }
}

/** Parses what begins at `start`. Its length is not known, so the window grows until the parser stays clear of its end. */
export function parseAt<Result>(
  source: Source,
  start: number,
  budget: Budget,
  parse: (parser: Parser) => Result,
): Result {
  for (let size = FIRST_WINDOW_BYTES; ; size *= 8) {
    if (size > pdfLimits.objectBytes) throw beyondLimit('objectBytes');
    charge('object');
    const parser = new Parser(source.read(start, start + size).toString('latin1'), budget);
    const sawAll = () => start + size >= source.length || parser.reach + WINDOW_MARGIN < size;
    try {
      const result = parse(parser);
      if (sawAll()) return result;
    } catch (error) {
      if (!(error instanceof Damage) || sawAll()) throw error;
    } finally {
      budget.spend('totalBytes', parser.reach);
    }
  }
}
