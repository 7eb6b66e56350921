import { isDeepStrictEqual } from 'node:util';
import { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { appended } from '../reading/source.ts';
import { type Dict, entry, serialize, type Value } from '../reading/values.ts';
import type { Entry } from '../reading/xref-section.ts';
import { type Revision, SECTION_KEYS } from './write.ts';

/** The only values that signing may replace. Everywhere else it may only add. */
const REPLACEABLE = new Set(['SigFlags', 'AP', 'Rect', 'F', 'ParentTreeNextKey', 'Limits', 'Tabs']);

/**
 * Opens the file with its new revision as any reader would, and refuses it unless that revision only adds to what was
 * there. This relies on nothing that the writer believes: old objects are read from the file once more.
 */
export function readBack(before: PdfDocument, { tail, objects }: Revision): PdfDocument {
  const after = new PdfDocument(appended(before.source, tail));
  function insist(holds: boolean, what: string): void {
    if (!holds) throw badPdf(`the PDF cannot be signed without harm: ${what} would change`);
  }

  const written = new Set(objects.map(({ id }) => id.number));
  for (const [number, place] of before.xref.entries) {
    if (number > 0 && !written.has(number) && !isSamePlace(place, after.xref.entries.get(number))) {
      insist(false, `object ${number}`);
    }
  }
  for (const number of after.xref.entries.keys()) {
    if (number > 0 && !written.has(number) && !before.xref.entries.has(number)) insist(false, `object ${number}`);
  }

  const keeps = keeper(before, after);
  for (const { id, text } of objects) {
    const now = after.readAfresh(id);
    insist(!!now && serialize(now) === text, `object ${id.number}`);
    if (id.number >= before.xref.size) continue;
    const old = before.readAfresh(id);
    insist(!!old && keeps(old, now), `object ${id.number}`);
  }
  for (const [{ name }] of before.xref.newest.trailer.entries) {
    const [old, now] = [before, after].map(({ xref }) => entry(xref.newest.trailer, name));
    insist(SECTION_KEYS.has(name) || (!!old && keeps(old, now)), 'its trailer');
  }
  return after;
}

function isSamePlace(old: Entry, now: Entry = 'free'): boolean {
  if (old === 'free' || now === 'free') return old === now;
  if ('container' in old) return 'container' in now && old.container === now.container;
  return 'offset' in now && old.offset === now.offset && old.generation === now.generation;
}

/** Tells whether a new value holds all of an old one, in the same spelling and order. */
function keeper(before: PdfDocument, after: PdfDocument) {
  function keeps(old: Value, now: Value | undefined): boolean {
    if (!now) return false;
    if (old.kind === 'dict') return now.kind === 'dict' && keepsEntries(old, now);
    if (old.kind === 'list') return now.kind === 'list' && old.items.every((item, at) => keeps(item, now.items[at]));
    if (serialize(old) === serialize(now)) return old.kind !== 'string' || sameText(old, now);
    // A string is spelled anew when it leaves an object stream of an encrypted file.
    if (old.kind === 'string') return !!before.cipher && sameText(old, now);
    const meant = before.resolve(old);
    return !meant || (meant.kind === 'list' && keeps(meant, now));
  }
  const sameText = (old: Value, now: Value) => !before.cipher || isDeepStrictEqual(before.bytes(old), after.bytes(now));
  const keepsEntries = (old: Dict, now: Dict) =>
    old.dataStart === undefined &&
    old.entries.every(([key, value], at) => {
      const [newKey, newValue] = now.entries[at] ?? [];
      if (key.written !== newKey?.written) return false;
      // The only child of a tag becomes the first of a list.
      const isFirstChild = key.name === 'K' && newValue?.kind === 'list' && keeps(value, newValue.items[0]);
      return REPLACEABLE.has(key.name) || isFirstChild || keeps(value, newValue);
    });
  return keeps;
}
