import { PdfDocument } from '../../lib/formats/pdf/reading/document.ts';
import { unlessDamaged } from '../../lib/formats/pdf/reading/refusals.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { type Dict, dict, entry, list, type Value } from '../../lib/formats/pdf/reading/values.ts';

type Maybe = Value | undefined;
type Pair = [before: Maybe, after: Maybe];

const WIDGET_KEYS = new Set('Type Subtype FT T V P Rect F AP'.split(' '));

/**
 * Whether `whole`, which starts with `earlier`, adds only invisible signatures, time stamps and validation data.
 * An appended update can change all that a PDF shows, so every object that the earlier revision uses is compared.
 */
export function addsOnlySignatures(earlier: Uint8Array, whole: Uint8Array): boolean {
  const [before, after] = [new PdfDocument(bytesSource(earlier)), new PdfDocument(bytesSource(whole))];
  const inTrailer = ({ xref }: PdfDocument, key: string) => entry(xref.newest.trailer, key);
  const open = ['Root', 'Info', 'Encrypt'].map((key): Pair => [inTrailer(before, key), inTrailer(after, key)]);
  const compared = new Map<Value, Set<Value>>();

  for (let pair = open.pop(); pair; pair = open.pop()) {
    const [old, now] = [resolved(before, pair[0]), resolved(after, pair[1])];
    if (!old && !now) continue;
    if (!old || !now) return false;
    if (compared.get(old)?.has(now)) continue;
    compared.set(old, (compared.get(old) ?? new Set()).add(now));
    const inner = innerPairs(before, after, old, now);
    if (!inner) return false;
    for (const each of inner) open.push(each);
  }
  return true;
}

function resolved(pdf: PdfDocument, value: Maybe): Maybe {
  return unlessDamaged(() => pdf.resolve(value));
}

/** What must be equal in turn for these two to be equal. Undefined if they already differ. */
function innerPairs(before: PdfDocument, after: PdfDocument, old: Value, now: Value): Pair[] | undefined {
  if (old.kind === 'dict' && now.kind === 'dict') {
    // Both revisions share their first bytes, so a stream that starts at the same place has the same data.
    return old.dataStart === now.dataStart ? entryPairs(before, after, old, now) : undefined;
  }
  if (old.kind === 'list' && now.kind === 'list') {
    return old.items.length === now.items.length ? old.items.map((item, place) => [item, now.items[place]]) : undefined;
  }
  if ('written' in old && 'written' in now && old.written === now.written) return [];
  // A string that moved to another object of an encrypted file is encrypted anew.
  const [oldBytes, newBytes] = [before.bytes(old), after.bytes(now)];
  return oldBytes && newBytes?.equals(oldBytes) ? [] : undefined;
}

function entryPairs(before: PdfDocument, after: PdfDocument, old: Dict, now: Dict): Pair[] {
  const isCatalog = old === before.catalog;
  const [oldEntries, newEntries] = [old, now].map(
    ({ entries }) => new Map(entries.map(([key, value]) => [key.name, value])),
  );
  return [...new Set([...old.entries, ...now.entries].map(([key]) => key.name))].flatMap((key): Pair[] => {
    const [was, is] = [resolved(before, oldEntries?.get(key)), resolved(after, newEntries?.get(key))];
    if (isCatalog && (key === 'DSS' || key === 'Perms')) return [];
    if ((key === 'SigFlags' && is?.kind === 'number') || (key === 'Tabs' && !was && is?.kind === 'name')) return [];
    if (isCatalog && key === 'AcroForm' && is) return [[was ?? dict({}), is]];
    if ((key !== 'Annots' && key !== 'Fields') || is?.kind !== 'list') return [[was, is]];
    const known = was?.kind === 'list' ? was.items.length : 0;
    const rest = is.items.filter((item, place) => place < known || !isInvisibleSignature(after, after.asDict(item)));
    return [[was ?? list([]), list(rest)]];
  });
}

function isInvisibleSignature(pdf: PdfDocument, widget: Dict | undefined): boolean {
  const isSignature = pdf.name(widget, 'FT') === 'Sig' && pdf.name(widget, 'Subtype') === 'Widget';
  const hasNoSize = String(pdf.numbers(widget, 'Rect')) === '0,0,0,0';
  return isSignature && hasNoSize && !!widget?.entries.every(([key]) => WIDGET_KEYS.has(key.name));
}
