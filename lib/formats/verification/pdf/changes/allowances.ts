import { charge } from '../../../../basics/work-budget.ts';
import type { PdfDocument } from '../../../pdf/reading/document.ts';
import { unlessDamaged } from '../../../pdf/reading/refusals.ts';
import { type Dict, dict, entry, list, type Value } from '../../../pdf/reading/values.ts';
import { isDrawnAnew } from './appearances.ts';
import type { FormChanges } from './form.ts';
import { isAlias, type Maybe } from './references.ts';

export interface Revisions {
  before: PdfDocument;
  after: PdfDocument;
  form: FormChanges;
  /** Those of the earlier revision, and the nodes above them. */
  pages: Set<Dict>;
}

/** One entry of a dictionary in both revisions. */
export interface Entry {
  key: string;
  old: Maybe;
  now: Maybe;
}

/** Of a key that is there twice, readers take the first or the last. So the hidden ones are compared too. */
export function entriesOf(old: Dict | undefined, now: Dict | undefined): Entry[] {
  const [was, is] = [old, now].map((holder) => {
    const values = new Map<string, Value[]>();
    charge('value', holder?.entries.length ?? 0);
    for (const [{ name }, value] of holder?.entries ?? []) values.get(name)?.push(value) ?? values.set(name, [value]);
    return values;
  });
  return [...new Set([...(was?.keys() ?? []), ...(is?.keys() ?? [])])].flatMap((key) => {
    const [olds = [], nows = []] = [was?.get(key), is?.get(key)];
    const shown = { key, old: olds.pop(), now: nows.pop() };
    return nows.length > 0 ? [shown, { key: `hidden ${key}`, old: list(olds), now: list(nows) }] : [shown];
  });
}

/** What is left to compare of two dictionaries, once signing and filling in have been allowed for. */
export function unexplainedEntries(revisions: Revisions, old: Dict, now: Dict): Entry[] {
  const { before, after, form, pages } = revisions;
  const isSigning = form.signed.length > 0;
  // If a node of pages poses as a field, its new kid is a page.
  const isField = form.nameOf(old) !== undefined && !pages.has(old);
  return entriesOf(old, now).flatMap((each): Entry[] => {
    const { key } = each;
    if (form.explains(old, now, key)) return [];
    if (old === before.catalog && now === after.catalog) return inCatalog(revisions, each);
    if (key === 'Annots' || (key === 'Kids' && isField)) return [withoutAdded(revisions, each)];
    if (!isSigning) return [each];
    // The rest is what PDF/UA asks of a new signature: an order of tabs, and a tag in the tree and in its index.
    if (key === 'ParentTreeNextKey' || (key === 'Tabs' && !each.old)) return [];
    if (key === 'Limits' && (entry(old, 'Nums') || entry(old, 'Kids')) && !entry(old, 'Names')) return [];
    if (key === 'ParentTree' && !each.old) return [{ ...each, old: dict({}) }];
    return [key === 'K' || key === 'Nums' ? withoutNewTags(revisions, each) : each];
  });
}

function inCatalog(revisions: Revisions, each: Entry): Entry[] {
  const { before, after } = revisions;
  if (each.key === 'DSS') return [];
  // Only a first signature can certify.
  if (each.key === 'Perms' && !revisions.form.wasSigned) {
    return entriesOf(before.asDict(each.old), after.asDict(each.now)).filter(({ key }) => key !== 'DocMDP');
  }
  if (each.key !== 'AcroForm') return [each];
  return entriesOf(before.asDict(each.old), after.asDict(each.now)).flatMap((inner) => inForm(revisions, inner));
}

function inForm(revisions: Revisions, each: Entry): Entry[] {
  const { before, after, form } = revisions;
  const { key, old, now } = each;
  if (key === 'SigFlags' || (key === 'DA' && !old)) return [];
  if (key === 'Fields') return [withoutAdded(revisions, each)];
  // It makes a viewer draw every field anew, from a value that the signer may never have seen.
  if (key === 'NeedAppearances' && (form.filled.length > 0 || !isDrawnAnew(after))) return [];
  if (key !== 'DR') return [each];
  // A viewer takes only fonts from here. The form may gain some, and must keep those that it had.
  const fonts = entriesOf(before.dict(before.asDict(old), 'Font'), after.dict(after.asDict(now), 'Font'));
  return fonts.flatMap((font) => (font.old ? [{ ...font, key: 'Resources' }] : []));
}

function itemsOf(pdf: PdfDocument, value: Maybe): Value[] {
  const found = unlessDamaged(() => pdf.resolve(value));
  if (found?.kind !== 'list') return value && (found || value.kind === 'ref') ? [value] : [];
  charge('step', found.items.length);
  return found.items;
}

function withoutAdded({ before, after, form }: Revisions, { key, old, now }: Entry): Entry {
  // A viewer shows an annotation only if it finds it in a list.
  const shapeOf = (pdf: PdfDocument, value: Maybe) =>
    isAlias(pdf, value) ? 'alias' : (unlessDamaged(() => pdf.resolve(value))?.kind ?? 'list');
  if (shapeOf(before, old) !== shapeOf(after, now)) return { key, old, now };
  const kept = itemsOf(after, now).filter((item) => !unlessDamaged(() => form.isAdded(item)));
  return { key, old: list(itemsOf(before, old)), now: list(kept) };
}

/** A tag is added at the end, and in the index it has its number in front. */
function withoutNewTags({ before, after, form }: Revisions, { key, old, now }: Entry): Entry {
  const [was, is] = [itemsOf(before, old), itemsOf(after, now)];
  function isNewTag(item: Value): boolean {
    const tag = after.asDict(item);
    const [child, further] = itemsOf(after, entry(tag, 'K'));
    const widget = after.dict(after.asDict(child), 'Obj');
    return !further && !!widget && form.signed.some(({ widgets }) => widgets.includes(widget));
  }
  const isAllowed = (item: Value, place: number) => (key === 'Nums' && place % 2 === 0) || isNewTag(item);
  const kept = is.filter((item, place) => place < was.length || !isAllowed(item, place));
  return { key, old: list(was), now: list(kept) };
}
