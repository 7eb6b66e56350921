import { decodeStream } from './filters.ts';
import { findNear, readObjectAt, storedData, within } from './objects.ts';
import { type Parser, parseAt } from './parser.ts';
import { type Budget, beyondLimit, Damage, pdfLimits } from './refusals.ts';
import type { Source } from './source.ts';
import { countIn, type Dict, entry, type Value } from './values.ts';

/** Where an object is: at an offset of the file, inside an object stream, or nowhere. */
export type Entry = { offset: number; generation: number } | { container: number } | 'free';

export interface Section {
  /** Where it really begins. */
  start: number;
  trailer: Dict;
  entries: Map<number, Entry>;
  /** An object is listed twice. We take the last entry, and some viewers the first. */
  hasTwins: boolean;
  /** The object number of a cross-reference stream. A table has none. */
  streamNumber?: number;
}

export function readSection(source: Source, offset: number, budget: Budget): Section {
  budget.spend('sections', 1);
  return within(`the cross-reference section at byte ${offset}`, () => {
    const stated = offset < source.length ? afterBlanks(source, offset, budget) : source.length;
    if (/^\d+\s+\d+\s*obj/.test(source.read(stated, stated + 64).toString('latin1')))
      return readStream(source, stated, budget);
    // Only a table is looked for nearby. Viewers differ on whether they find a stream that is not in its place.
    const start = findNear(source, stated, /(?<!start)xref/g);
    if (start === undefined) throw new Damage('there is none at that place');
    const table = parseAt(source, start + 'xref'.length, budget, readTable);
    budget.spend('entries', table.entries.size);
    return { start, ...table };
  });
}

function afterBlanks(source: Source, offset: number, budget: Budget): number {
  return parseAt(source, offset, budget, (parser) => {
    parser.skipBlanks();
    return offset + parser.position;
  });
}

function readTable(parser: Parser): Omit<Section, 'start'> {
  const entries = new Map<number, Entry>();
  let hasTwins = false;
  while (!parser.take('trailer')) {
    let [first, count] = [parser.integer(), parser.integer()];
    if (first === undefined || count === undefined) throw new Damage('a subsection is malformed');
    if (entries.size + count > pdfLimits.entries) throw beyondLimit('entries');
    for (let row = 0; row < count; row++) {
      const [offset, generation] = [parser.integer(), parser.integer()];
      const isFree = parser.take('f');
      if (offset === undefined || generation === undefined || !(isFree || parser.take('n')))
        throw new Damage('an entry is malformed');
      // Some scanners number from 1 a table that plainly begins with the entry of object 0.
      if (first === 1 && entries.size === 0 && isFree && generation === 65535 && count > 1) first = 0;
      hasTwins ||= first + row > 0 && entries.has(first + row);
      // macOS marks the numbers that it skipped as in use, at offset 0.
      entries.set(first + row, isFree || offset === 0 ? 'free' : { offset, generation });
    }
  }
  const trailer = parser.value();
  if (trailer.kind !== 'dict') throw new Damage('its trailer is no dictionary');
  return { trailer, entries, hasTwins };
}

function readStream(source: Source, start: number, budget: Budget): Section {
  const { id, value: trailer } = readObjectAt(source, start, budget) ?? {};
  if (!id || trailer?.kind !== 'dict' || trailer.dataStart === undefined || !entry(trailer, 'W'))
    throw new Damage('another object is at that place');
  const widths = countsIn(entry(trailer, 'W'));
  const ranges = entry(trailer, 'Index')
    ? countsIn(entry(trailer, 'Index'))
    : [0, countIn(entry(trailer, 'Size')) ?? 0];
  const [kindWidth = 0, placeWidth = 0, generationWidth = 0] = widths;
  if (widths.length !== 3 || placeWidth === 0 || Math.max(...widths) > 8 || ranges.length % 2)
    throw new Damage('its /W or /Index is malformed');

  const stored = storedData(source, trailer.dataStart, countIn(entry(trailer, 'Length')), budget);
  const data = decodeStream(trailer, stored, (value) => value, budget);
  let position = 0;
  function field(width: number): number {
    if (position + width > data.length) throw new Damage('it has fewer entries than it says');
    let number = 0;
    for (const end = position + width; position < end; position++) number = number * 256 + (data[position] ?? 0);
    return number;
  }

  const entries = new Map<number, Entry>();
  let hasTwins = false;
  for (let pair = 0; pair < ranges.length; pair += 2) {
    const [first = 0, count = 0] = ranges.slice(pair, pair + 2);
    budget.spend('entries', count);
    for (let row = 0; row < count; row++) {
      const [kind, place, generation] = [kindWidth ? field(kindWidth) : 1, field(placeWidth), field(generationWidth)];
      hasTwins ||= entries.has(first + row);
      if (kind === 2) entries.set(first + row, { container: place });
      else entries.set(first + row, kind === 1 && place > 0 ? { offset: place, generation } : 'free');
    }
  }
  return { start, trailer, entries, hasTwins, streamNumber: id.number };
}

function countsIn(value: Value | undefined): number[] {
  const counts = value?.kind === 'list' ? value.items.map(countIn) : [undefined];
  if (!counts.every((count) => count !== undefined)) throw new Damage('its /W or /Index is malformed');
  return counts;
}
