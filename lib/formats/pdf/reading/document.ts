import { charge } from '../../../basics/work-budget.ts';
import { type Cipher, openEncryption } from './encryption.ts';
import { decodeStream } from './filters.ts';
import { readObjectNear, storedData, within } from './objects.ts';
import { Parser } from './parser.ts';
import { Budget, beyondLimit, Damage, pdfLimits } from './refusals.ts';
import { buffered, type Source } from './source.ts';
import { decodeText, spelledBytes } from './strings.ts';
import { countIn, type Dict, entry, numberIn, type Ref, ref, type Value } from './values.ts';
import { readXref, type Xref } from './xref.ts';

type Maybe = Value | undefined;

/** A PDF as its newest revision has it. An object is read when it is first asked for. */
export class PdfDocument {
  readonly source: Source;
  readonly xref: Xref;
  readonly cipher: Cipher | undefined;
  readonly catalog: Dict;
  readonly budget = new Budget();
  readonly #objects = new Map<number, Value>();
  readonly #objectStreams = new Map<number, { parser: Parser; starts: Map<number, number> }>();
  #depth = 0;

  constructor(source: Source) {
    this.source = buffered(source);
    this.xref = readXref(this.source, this.budget);
    this.cipher = openEncryption(this);
    const catalog = this.dict(this.xref.newest.trailer, 'Root');
    if (!catalog?.owner) throw new Damage('it has no catalog');
    this.catalog = catalog;
  }

  /** Follows references. Null, and a reference to nothing, give undefined. */
  resolve(value: Maybe): Maybe {
    let found = value;
    for (let steps = 0; found?.kind === 'ref'; steps++) {
      if (steps > pdfLimits.depth) throw beyondLimit('depth');
      this.budget.spend('steps', 1);
      charge('value');
      found = this.#object(found);
    }
    return found?.kind === 'keyword' && found.written === 'null' ? undefined : found;
  }

  has(id: Ref): boolean {
    return !!this.#placeOf(id);
  }

  get(holder: Dict | undefined, key: string): Maybe {
    this.budget.spend('steps', holder?.entries.length ?? 0);
    return this.resolve(entry(holder, key));
  }

  asDict(value: Maybe): Dict | undefined {
    const found = this.resolve(value);
    return found?.kind === 'dict' ? found : undefined;
  }

  dict(holder: Dict | undefined, key: string): Dict | undefined {
    return this.asDict(this.get(holder, key));
  }

  items(holder: Dict | undefined, key: string): Value[] {
    const found = this.get(holder, key);
    const items = found?.kind === 'list' ? found.items : [];
    this.budget.spend('steps', items.length);
    return items;
  }

  number(holder: Dict | undefined, key: string): number | undefined {
    return numberIn(this.get(holder, key));
  }

  numbers(holder: Dict | undefined, key: string): number[] {
    return this.items(holder, key).map((item) => numberIn(this.resolve(item)) ?? Number.NaN);
  }

  name(holder: Dict | undefined, key: string): string | undefined {
    const found = this.get(holder, key);
    return found?.kind === 'name' ? found.name : undefined;
  }

  /** A string's bytes, decrypted. */
  bytes(value: Maybe): Buffer | undefined {
    const found = this.resolve(value);
    if (found?.kind !== 'string') return undefined;
    this.budget.spend('totalBytes', found.written.length);
    const spelled = spelledBytes(found);
    return found.home && this.cipher ? this.cipher.strings.decrypt(spelled, found.home) : spelled;
  }

  text(value: Maybe): string | undefined {
    const bytes = this.bytes(value);
    return bytes && decodeText(bytes);
  }

  /** A stream's data, decrypted and decoded. */
  data(value: Maybe): Buffer {
    const stream = this.asDict(value);
    if (stream?.dataStart === undefined || !stream.owner) throw new Damage('a stream is missing');
    const stored = storedData(this.source, stream.dataStart, countIn(this.get(stream, 'Length')), this.budget);
    const plain = this.cipher?.streams.decrypt(stored, stream.owner) ?? stored;
    return decodeStream(stream, plain, (each) => this.resolve(each), this.budget);
  }

  /** Reads an object from the file again, whatever has been done to the one that `resolve` gives. */
  readAfresh(id: Ref): Maybe {
    const place = this.#placeOf(id);
    if (!place) return undefined;
    charge('object');
    if (++this.#depth > pdfLimits.depth) throw beyondLimit('depth');
    try {
      return within(`object ${id.number}`, () =>
        'offset' in place
          ? readObjectNear(this.source, place.offset, id, this.budget)
          : this.#readCompressed(id, place.container),
      );
    } finally {
      this.#depth--;
    }
  }

  #placeOf({ number, generation }: Ref) {
    const place = this.xref.entries.get(number) ?? 'free';
    return place !== 'free' && generation === ('offset' in place ? place.generation : 0) ? place : undefined;
  }

  #object(id: Ref): Maybe {
    if (!this.has(id)) return undefined;
    const value = this.#objects.get(id.number) ?? this.readAfresh(id);
    if (value) this.#objects.set(id.number, value);
    return value;
  }

  #readCompressed(id: Ref, container: number): Value {
    const stream = this.#objectStreams.get(container) ?? this.#readObjectStream(container);
    this.#objectStreams.set(container, stream);
    const { parser, starts } = stream;
    const start = starts.get(id.number);
    if (start === undefined) throw new Damage('it is not in the object stream that should hold it');
    parser.position = start;
    parser.owner = id;
    const value = parser.value();
    this.budget.spend('totalBytes', parser.position - start);
    return value;
  }

  #readObjectStream(number: number) {
    const stream = this.asDict(ref(number));
    const parser = new Parser(this.data(stream).toString('latin1'), this.budget);
    const [count, first] = ['N', 'First'].map((key) => countIn(this.get(stream, key)));
    if (count === undefined || first === undefined) throw new Damage('its object stream is malformed');
    this.budget.spend('values', count);
    const starts = new Map<number, number>();
    for (let place = 0; place < count; place++) {
      const [member, offset] = [parser.integer(), parser.integer()];
      // The list may be shorter than its count. That matters only if an object is then missed.
      if (member === undefined || offset === undefined || parser.position > first) break;
      starts.set(member, first + offset);
    }
    return { parser, starts };
  }
}
