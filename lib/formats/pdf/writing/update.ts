import { deflateSync } from 'node:zlib';
import type { PdfDocument } from '../reading/document.ts';
import { Damage } from '../reading/refusals.ts';
import { type Dict, dict, entry, type List, list, name, type Ref, ref, type Value } from '../reading/values.ts';
import { unusedNumbers } from './unused-numbers.ts';

export interface NewObject {
  id: Ref;
  value: Value;
  /** For a stream, its data after compression and before encryption. */
  data?: Buffer;
}

/** The changes that one appended revision makes. Nothing can be deleted through it. */
export class Update {
  readonly pdf: PdfDocument;
  readonly added: NewObject[] = [];
  /** Objects of the file that have to be written again, by their numbers. */
  readonly changed = new Map<number, Ref>();
  readonly #numbers: Iterator<number, never>;

  constructor(pdf: PdfDocument) {
    this.pdf = pdf;
    this.#numbers = unusedNumbers(pdf);
  }

  newId(): Ref {
    return ref(this.#numbers.next().value);
  }

  add(value: Value, data?: Buffer): Ref {
    const id = this.newId();
    this.added.push({ id, value, data });
    return id;
  }

  addStream(entries: Record<string, Value>, data: Uint8Array): Ref {
    return this.add(dict({ ...entries, Filter: name('FlateDecode') }), deflateSync(data));
  }

  set(holder: Dict, key: string, value: Value): void {
    const present = holder.entries.filter(([{ name }]) => name === key);
    for (const pair of present) pair[1] = value;
    if (present.length === 0) holder.entries.push([name(key), value]);
    this.#touch(holder);
  }

  /** Adds to the array under `key`, which is made if there is none. */
  push(holder: Dict, key: string, ...items: Value[]): void {
    const present = this.#existing(holder, key, 'list');
    if (present) {
      present.items.push(...items);
      this.#touch(present);
    } else this.set(holder, key, list(items));
  }

  /** As `push`, for an array that others may share: the holder gets a copy of its own. */
  pushToCopy(holder: Dict, key: string, ...items: Value[]): void {
    this.set(holder, key, list([...(this.#existing(holder, key, 'list')?.items ?? []), ...items]));
  }

  /** The dictionary under `key`, which is made if there is none. */
  dictIn(holder: Dict, key: string): Dict {
    const present = this.#existing(holder, key, 'dict');
    if (present) return present;
    const made = dict({});
    this.set(holder, key, this.add(made));
    return made;
  }

  #existing<Kind extends 'list' | 'dict'>(holder: Dict, key: string, kind: Kind) {
    const value = entry(holder, key);
    const present = this.added.find(({ id }) => id === value)?.value ?? this.pdf.resolve(value);
    if (present && present.kind !== kind) throw new Damage(`its /${key} is of the wrong type`);
    return present as Extract<Value, { kind: Kind }> | undefined;
  }

  #touch({ owner }: Dict | List): void {
    if (!owner) return;
    if (this.pdf.asDict(owner)?.dataStart !== undefined) throw new Damage(`object ${owner.number} should be no stream`);
    this.changed.set(owner.number, owner);
  }
}
