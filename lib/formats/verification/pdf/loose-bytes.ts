import { charge } from '../../../basics/work-budget.ts';
import type { PdfDocument } from '../../pdf/reading/document.ts';
import { readObjectAt } from '../../pdf/reading/objects.ts';
import { unlessDamaged } from '../../pdf/reading/refusals.ts';
import type { Source } from '../../pdf/reading/source.ts';
import { ref } from '../../pdf/reading/values.ts';
import { signaturesOf } from '../../pdf/structure/signatures.ts';

const WINDOW_BYTES = 64 * 1024;
/** Longer than any mark. */
const OVERLAP_BYTES = 128;
/** An object with its number, an end, a trailer, and a signature with the start of its gap. */
const MARKS =
  /(?<!\d)(\d{1,20})[\0\s]{1,32}\d{1,20}[\0\s]{0,32}obj|%%EOF|trailer|\/ByteRange\s{0,16}\[\s{0,16}0\s{1,32}(\d{1,20})/g;

/** Whether only white space follows the last `%%EOF`. */
export function endsCleanly(source: Source): boolean {
  const tail = source.read(Math.max(0, source.length - WINDOW_BYTES), source.length).toString('latin1');
  const end = tail.lastIndexOf('%%EOF');
  return end >= 0 && !/[^\0\t\n\f\r ]/.test(tail.slice(end + '%%EOF'.length));
}

function* marksIn(source: Source, from: number) {
  for (let start = from; start < source.length; start += WINDOW_BYTES) {
    // The byte in front tells whether a number starts here.
    const text = source.read(start - 1, start + WINDOW_BYTES + OVERLAP_BYTES).toString('latin1');
    charge('slowByte', text.length);
    for (const { 0: mark, 1: number, 2: gap, index } of text.matchAll(MARKS)) {
      if (index > 0 && index <= WINDOW_BYTES) yield { mark, number, gap, offset: start - 1 + index };
    }
  }
}

/**
 * What lies in the file after `from` and is no part of the document as its cross-reference sections have it. A viewer
 * that repairs a file goes by the objects that it finds, and may show it.
 */
export function looseBytesIn(pdf: PdfDocument, from: number): string | undefined {
  const { source, xref } = pdf;
  if (from >= source.length) return undefined;
  if (!endsCleanly(source)) return 'there are bytes after the end of the PDF';
  const lastPlaces = new Map<number, number>();
  const closing: string[] = [];
  const gaps = new Set(signaturesOf(pdf).map(({ byteRange }) => byteRange[1]));
  for (const { mark, number, gap, offset } of marksIn(source, from)) {
    // Usage rights have an earlier signature in no field, which is written again with the catalog.
    if (Number(gap) >= from && !gaps.has(Number(gap))) return 'a later signature of the PDF was taken out of its field';
    if (number) lastPlaces.set(Number(number), offset);
    if (offset > xref.newest.start && closing.length < 3) closing.push(mark);
  }
  if (lastPlaces.size + closing.length === 0) return undefined;
  if (xref.newest.start < from || !/^(trailer )?%%EOF$/.test(closing.join(' '))) {
    return 'there are bytes after the last cross-reference section of the PDF';
  }
  if (xref.lastAmbiguity >= from) return 'a later cross-reference section of the PDF says one thing twice';
  if (countsTooFew(pdf)) return 'the last cross-reference section of the PDF leaves objects out of its count';
  const loose = [...lastPlaces].find(([number, offset]) => !isAccountedFor(pdf, number, offset));
  return loose && `object ${loose[0]} was added to the PDF in a way that viewers read differently`;
}

/** To some viewers, an object is missing if its number is not below the trailer's size. */
function countsTooFew(pdf: PdfDocument): boolean {
  const { entries, newest } = pdf.xref;
  const size = pdf.number(newest.trailer, 'Size') ?? Infinity;
  return [...entries].some(([number, place]) => number >= size && place !== 'free' && number !== newest.streamNumber);
}

function isAccountedFor(pdf: PdfDocument, number: number, offset: number): boolean {
  const { source, xref, budget } = pdf;
  const placeOf = (each: number) => {
    const place = xref.entries.get(each);
    return typeof place === 'object' ? place : undefined;
  };
  const place = placeOf(number);
  const newer = place && 'container' in place ? placeOf(place.container) : place;
  const object = unlessDamaged(() => readObjectAt(source, offset, budget))?.value;
  const type = object?.kind === 'dict' ? pdf.name(object, 'Type') : undefined;
  // An offset may point at the line end in front.
  if (!newer || !('offset' in newer) || newer.offset < offset - 2) {
    return type === 'XRef' || (xref.entries.get(number) === 'free' && type !== 'ObjStm');
  }
  return type !== 'ObjStm' || !!unlessDamaged(() => holdsEachOnce(pdf, number));
}

/** We find an object in a stream by its number, and viewers by its place. */
function holdsEachOnce(pdf: PdfDocument, container: number): boolean {
  const list = pdf.data(ref(container)).toString('latin1', 0, pdf.number(pdf.asDict(ref(container)), 'First'));
  charge('slowByte', list.length);
  const numbers = (list.match(/\d+/g) ?? []).filter((_, place) => place % 2 === 0).map(Number);
  return !/[^\d\0\s]/.test(list) && new Set(numbers).size === numbers.length;
}
