import { TAG } from './der.ts';
import { type DerValue, fieldsOf, headerAt, isConstructed, MalformedDer, readDer } from './der-reader.ts';

// For input whose kind is not known yet, and that is told by its shape.

/**
 * Reads the value at the start of `bytes` to every depth, and throws `MalformedDer` for a fault anywhere in it.
 * Counting stops soon after `most`. Two bytes of an OID count as a value, because long ones are slow to print.
 */
export function countValues(bytes: Uint8Array, most = Number.POSITIVE_INFINITY): number {
  let count = 0;
  /** Answers where the value ends. `within` ends where the value around it does. */
  function walk(within: Uint8Array, start: number, depth: number): number {
    const { tag, from, to } = headerAt(within, start, depth);
    const inside = within.subarray(0, to);
    count += tag === TAG.oid ? 1 + ((inside.length - from) >> 1) : 1;
    const isAtEnd = (place: number) => (to ? place === to : inside[place] === 0 && inside[place + 1] === 0);
    let place = from;
    while (isConstructed(tag) && count <= most && !isAtEnd(place)) place = walk(inside, place, depth + 1);
    return to ?? place + 2;
  }
  walk(bytes, 0, 0);
  return count;
}

/** The value at the start of `bytes`, if all of it is well formed and it is made of at most `most` values. */
export function readWhole(bytes: Uint8Array, most = Number.POSITIVE_INFINITY): DerValue | undefined {
  try {
    return countValues(bytes, most) <= most ? readDer(bytes) : undefined;
  } catch (error) {
    if (error instanceof MalformedDer) return undefined;
    throw error;
  }
}

/** None for a value that is absent or primitive. */
export function fieldsIfAny(value: DerValue | undefined): DerValue[] {
  return value && isConstructed(value.tag) ? fieldsOf(value) : [];
}
