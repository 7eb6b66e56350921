import { charge } from '../../../basics/work-budget.ts';
import type { PdfDocument } from '../reading/document.ts';
import { beyondLimit, pdfLimits, unlessDamaged } from '../reading/refusals.ts';
import { ref } from '../reading/values.ts';

/** Longer than `8388607 65535 obj` with generous spacing. */
const SEAM_BYTES = 64;

/** Counted only in inflated data, which can be a thousand times the size of the file. */
const STEPS_FOR_A_FIND = 4;

const isBlank = (byte = 1) => byte === 32 || byte === 10 || byte === 13 || byte === 9 || byte === 12 || byte === 0;
const isDigit = (byte = 0) => byte >= 48 && byte <= 57;

/**
 * Numbers for new objects. The cross-reference sections do not know every number in use: an object may be left out of
 * them, and a reference to a missing object would come to mean ours. So the whole file is searched as well.
 */
export function* unusedNumbers(pdf: PdfDocument): Generator<number, never> {
  const { size, entries } = pdf.xref;
  const mentioned = new Set<number>();
  function search(bytes: Buffer, stepsForEach = 0): void {
    for (const keyword of ['R', 'obj']) {
      // One byte is found much faster by its code.
      const needle = keyword === 'R' ? keyword.charCodeAt(0) : keyword;
      for (let at = bytes.indexOf(needle); at >= 0; at = bytes.indexOf(needle, at + 1)) {
        charge('token');
        pdf.budget.spend('steps', stepsForEach);
        const number = objectNumberBefore(bytes, at);
        if (number >= size && number <= pdfLimits.objectNumber) mentioned.add(number);
      }
    }
  }

  let seam = Buffer.alloc(0);
  for (const piece of pdf.source.pieces()) {
    search(Buffer.concat([seam, piece.subarray(0, SEAM_BYTES)]));
    search(piece);
    seam = Buffer.from(piece.subarray(-SEAM_BYTES));
  }
  const containers = new Set<number>();
  for (const place of entries.values()) if (place !== 'free' && 'container' in place) containers.add(place.container);
  // A stream that cannot be inflated shows nothing to a viewer either.
  for (const container of containers) unlessDamaged(() => search(pdf.data(ref(container)), STEPS_FOR_A_FIND));

  for (let number = size; number <= pdfLimits.objectNumber; number++) if (!mentioned.has(number)) yield number;
  throw beyondLimit('objectNumber');
}

/** Reads `12 0 ` backwards from `end`. Gives 0 if something else is there. */
function objectNumberBefore(bytes: Buffer, end: number): number {
  let at = end - 1;
  while (isBlank(bytes[at])) at--;
  while (isDigit(bytes[at])) at--;
  while (isBlank(bytes[at])) at--;
  let number = 0;
  for (let weight = 1; isDigit(bytes[at]); weight *= 10) number += ((bytes[at--] ?? 0) - 48) * weight;
  return number;
}
