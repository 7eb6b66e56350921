import { parseAt } from './parser.ts';
import { type Budget, beyondLimit, Damage, pdfLimits } from './refusals.ts';
import type { Source } from './source.ts';
import type { Ref, Value } from './values.ts';

/** How far an offset may be from what it means. Writers miscount line ends, and viewers bear with it. */
const OFFSET_SLACK = 32;

const STREAM_LINE_END = /[ \t]*(?:\r\n|\n|\r)/y;

/** Where `pattern`, a global one, begins nearest to `offset`. */
export function findNear(source: Source, offset: number, pattern: RegExp): number | undefined {
  // The text begins earlier than a match may, so that a pattern can look behind itself.
  const start = Math.max(0, offset - OFFSET_SLACK - 1);
  const text = source.read(start, offset + 3 * OFFSET_SLACK).toString('latin1');
  const distance = (place: number) => Math.abs(place - offset);
  return [...text.matchAll(pattern)]
    .map(({ index }) => start + index)
    .filter((place) => distance(place) <= OFFSET_SLACK)
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** Undefined if no object begins there. */
export function readObjectAt(source: Source, start: number, budget: Budget): { id: Ref; value: Value } | undefined {
  return parseAt(source, start, budget, (parser) => {
    const id = parser.numbered('obj');
    if (!id) return undefined;
    parser.owner = id;
    parser.home = id;
    const value = parser.value();
    if (value.kind === 'dict' && parser.take('stream')) {
      parser.match(STREAM_LINE_END);
      value.dataStart = start + parser.position;
    }
    return { id, value };
  });
}

/** The number and generation that an object states prove that it is the one that was meant. */
export function readObjectNear(source: Source, offset: number, { number, generation }: Ref, budget: Budget): Value {
  const header = new RegExp(`(?<!\\d)0*${number}\\s+0*${generation}\\s*obj`, 'g');
  const isMeant = (id: Ref) => id.number === number && id.generation === generation;
  const stated = parseAt(source, offset, budget, (parser) => parser.numbered('obj'));
  const start = stated && isMeant(stated) ? offset : findNear(source, offset, header);
  const object = start === undefined ? undefined : readObjectAt(source, start, budget);
  if (!object) throw new Damage('it is not where the cross-reference section says');
  return object.value;
}

/** A stream's data as it is stored. Where the stated length is wrong, the data ends at `endstream`. */
export function storedData(source: Source, start: number, length: number | undefined, budget: Budget): Buffer {
  const endsAt = (end: number) => /^[\0\s]*endstream/.test(source.read(end, end + OFFSET_SLACK).toString('latin1'));
  if (length !== undefined && start + length < source.length && endsAt(start + length)) {
    if (length > pdfLimits.objectBytes) throw beyondLimit('objectBytes');
    budget.spend('totalBytes', length);
    return source.read(start, start + length);
  }
  for (let size = 2048; size <= pdfLimits.objectBytes; size *= 8) {
    const window = source.read(start, start + size);
    budget.spend('totalBytes', window.length);
    const end = window.indexOf('endstream');
    if (end >= 0) return window.subarray(0, end);
    if (window.length < size) throw new Damage('a stream does not end');
  }
  throw beyondLimit('objectBytes');
}

/** Says where damage was found. */
export function within<Result>(place: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof Damage ? new Damage(`${place} cannot be read, as ${error.detail}`) : error;
  }
}
