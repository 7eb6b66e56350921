import type { PdfDocument } from '../../../pdf/reading/document.ts';
import { unlessDamaged } from '../../../pdf/reading/refusals.ts';
import { type Dict, serialize, type Value } from '../../../pdf/reading/values.ts';

// Two references can lead us to the same, and a viewer to different things.

export type Maybe = Value | undefined;

interface Documents {
  before: PdfDocument;
  after: PdfDocument;
}

const spelled = (value: Maybe) => value && serialize(value);

/** A reference to an object that is only a further reference. We follow it, and many viewers find nothing. */
export function isAlias(pdf: PdfDocument, value: Maybe): boolean {
  if (value?.kind !== 'ref') return false;
  const found = unlessDamaged(() => pdf.resolve(value));
  if (found?.kind === 'dict' || found?.kind === 'list') return found.owner?.number !== value.number;
  return !!found && pdf.readAfresh(value)?.kind === 'ref';
}

/** A layer is switched on and off by its number, so a copy of it is another layer. */
export function layersOf(pdf: PdfDocument): Dict[] {
  const listed = unlessDamaged(() => pdf.items(pdf.dict(pdf.catalog, 'OCProperties'), 'OCGs')) ?? [];
  return listed.flatMap((item) => unlessDamaged(() => pdf.asDict(item)) ?? []);
}

/** Of two values in which we find nothing. An object that we cannot read, another program may. */
export function isSameNothing(documents: Documents, old: Maybe, now: Maybe): boolean {
  const isUnread = holdsUnread(documents.before, old) || holdsUnread(documents.after, now);
  return !isRedefined(documents, now) && (!isUnread || spelled(old) === spelled(now));
}

function holdsUnread(pdf: PdfDocument, value: Maybe): boolean {
  if (value?.kind !== 'ref' || (pdf.xref.entries.get(value.number) ?? 'free') === 'free') return false;
  return unlessDamaged(() => pdf.readAfresh(value))?.kind !== 'keyword';
}

function isRedefined({ before, after }: Documents, value: Maybe): boolean {
  if (value?.kind !== 'ref') return false;
  const differs = (number: number) => {
    const [was = 'free', is = 'free'] = [before, after].map(({ xref }) => xref.entries.get(number));
    const startsLater = is !== 'free' && 'offset' in is && is.offset >= before.source.length;
    return startsLater || JSON.stringify(was) !== JSON.stringify(is);
  };
  const place = after.xref.entries.get(value.number);
  return differs(value.number) || (typeof place === 'object' && 'container' in place && differs(place.container));
}
