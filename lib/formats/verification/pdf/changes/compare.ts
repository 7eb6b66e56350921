import { charge } from '../../../../basics/work-budget.ts';
import type { PdfDocument } from '../../../pdf/reading/document.ts';
import { storedData } from '../../../pdf/reading/objects.ts';
import { unlessDamaged } from '../../../pdf/reading/refusals.ts';
import { countIn, type Dict, entry, numberIn, type Value } from '../../../pdf/reading/values.ts';
import { pagesOf } from '../../../pdf/structure/pages.ts';
import { entriesOf, type Revisions, unexplainedEntries } from './allowances.ts';
import { FormChanges } from './form.ts';
import { isAlias, isSameNothing, layersOf, type Maybe } from './references.ts';

/** What a change is to. */
export type Part = { kind: 'page' | 'annotation' | 'metadata' | 'document' } | { kind: 'field'; name: string };

export interface Changes {
  form: FormChanges;
  /** All that signing, filling in and validation data do not explain. */
  changed: Part[];
}

interface Pair {
  old: Maybe;
  now: Maybe;
  part: Part;
  /** Nothing is allowed for in what is drawn, even if the same dictionary also poses as a field. */
  isDrawn: boolean;
  isInList?: boolean;
}

const DRAWN = ['Contents', 'Resources', 'AP', 'OCProperties'];
const METADATA = ['Metadata', 'Extensions', 'Version'];
/** Programs that write an object again round its fractions. */
const ROUNDING = 1e-5;

/**
 * `after` starts with the bytes of `before`. An update can redefine or free any object, so all that either revision
 * reaches from its trailer is compared, by what it is and not by its number.
 */
export function changesBetween(before: PdfDocument, after: PdfDocument): Changes {
  const pages = new Set([...pagesOf(before)].flatMap(({ lineage }) => lineage));
  const layers = new Set([before, after].flatMap(layersOf));
  const revisions = { before, after, form: new FormChanges(before, after), pages };
  const open = ['Info', 'Encrypt', 'Root'].map((key): Pair => {
    const [old, now] = [before, after].map(({ xref }) => entry(xref.newest.trailer, key));
    return { old, now, part: { kind: key === 'Info' ? 'metadata' : 'document' }, isDrawn: false };
  });
  const changed = new Set<Part>();
  const isFirstVisit = visits();

  for (let pair = open.pop(); pair; pair = open.pop()) {
    charge('value');
    const old = unlessDamaged(() => before.resolve(pair.old));
    const now = unlessDamaged(() => after.resolve(pair.now));
    if (isAlias(before, pair.old) !== isAlias(after, pair.now)) changed.add(pair.part);
    if (old?.kind === 'dict' && now?.kind === 'dict') {
      if ((layers.has(old) || layers.has(now)) && old.owner?.number !== now.owner?.number) changed.add(pair.part);
      if (!isFirstVisit(old, now, pair)) continue;
      const name = revisions.form.nameOf(old);
      const own: Part = pages.has(old) ? { kind: 'page' } : name !== undefined ? { kind: 'field', name } : pair.part;
      const part = pair.part.kind === 'metadata' ? pair.part : own;
      if (!isSameData(revisions, old, now)) changed.add(part);
      for (const each of pair.isDrawn ? entriesOf(old, now) : unexplainedEntries(revisions, old, now)) {
        const { key } = each;
        const isMetadata = old === before.catalog && !pair.isDrawn && METADATA.includes(key);
        const kind = isMetadata ? 'metadata' : key === 'Annots' && part.kind === 'page' ? 'annotation' : undefined;
        open.push({
          old: each.old,
          now: each.now,
          part: kind ? { kind } : part,
          isDrawn: pair.isDrawn || DRAWN.includes(key),
        });
      }
    } else if (old?.kind === 'list' && now?.kind === 'list') {
      if (!isFirstVisit(old, now, pair)) continue;
      if (old.items.length !== now.items.length) changed.add(pair.part);
      else
        for (const [at, item] of old.items.entries())
          open.push({ ...pair, old: item, now: now.items[at], isInList: true });
    } else if (old && now) {
      if (!isSameSimple(revisions, old, now) || (!pair.isInList && gainedPoint(old, now))) changed.add(pair.part);
    } else if (old || now || !isSameNothing(revisions, pair.old, pair.now)) changed.add(pair.part);
  }
  return { form: revisions.form, changed: [...changed] };
}

/** What was met as metadata, or with allowances, is compared again where more is asked of it. */
function visits() {
  const seen = [0, 1, 2, 3].map(() => new Map<Value, Value[]>());
  return (old: Value, now: Value, { part, isDrawn }: Pair): boolean => {
    const pairs = seen[2 * Number(isDrawn) + Number(part.kind === 'metadata')];
    const partners = pairs?.get(old) ?? [];
    charge('step', partners.length);
    if (partners.includes(now)) return false;
    pairs?.set(old, [...partners, now]);
    return true;
  };
}

function isSameSimple({ before, after }: Revisions, old: Value, now: Value): boolean {
  if (old.kind === 'name' && now.kind === 'name') return old.name === now.name;
  if (old.kind === 'string' && now.kind === 'string') {
    // A string that moved to another object of an encrypted file is encrypted anew.
    if (old.written === now.written && old.home?.number === now.home?.number) return true;
    return before.bytes(old)?.toString('hex') === after.bytes(now)?.toString('hex');
  }
  if ('written' in old && 'written' in now && old.written === now.written) return true;
  const [was = Number.NaN, is = Number.NaN] = [numberIn(old), numberIn(now)];
  return was === is || (!Number.isInteger(was) && Math.abs(was - is) <= ROUNDING * Math.abs(was));
}

/** Viewers ignore `2.0` where flags or a size must be whole. In a list, such as a box, both forms are usual. */
function gainedPoint(old: Value, now: Value): boolean {
  return old.kind === 'number' && now.kind === 'number' && !old.written.includes('.') && now.written.includes('.');
}

function isSameData({ before, after }: Revisions, old: Dict, now: Dict): boolean {
  if (old.dataStart === undefined || now.dataStart === undefined) return old.dataStart === now.dataStart;
  const [length, newLength] = [before.get(old, 'Length'), after.get(now, 'Length')].map(countIn);
  // Both revisions share their first bytes, so a stream that lies within them has the same data.
  if (old.dataStart === now.dataStart) return old.dataStart + (length ?? 0) < before.source.length;
  const [start, newStart] = [old.dataStart, now.dataStart];
  const isCopy = () =>
    storedData(before.source, start, length, before.budget).equals(
      storedData(after.source, newStart, newLength, after.budget),
    );
  return length === newLength && !before.cipher && !!unlessDamaged(isCopy);
}
