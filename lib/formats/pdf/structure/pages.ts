import { charge } from '../../../basics/work-budget.ts';
import type { PdfDocument } from '../reading/document.ts';
import { badPdf, beyondLimit, Damage, pdfLimits } from '../reading/refusals.ts';
import { type Dict, entry, type Ref, type Value } from '../reading/values.ts';

export interface Page {
  id: Ref;
  dict: Dict;
  /** The page, then the nodes above it, from which it inherits its size and rotation. */
  lineage: Dict[];
}

/** In order, and read only as far as they are taken. */
export function pagesOf(pdf: PdfDocument): Generator<Page> {
  const seen = new Set<Dict>();
  function* walk(id: Value | undefined, above: Dict[]): Generator<Page> {
    const dict = pdf.asDict(id);
    if (!dict) throw new Damage('a page is missing');
    if (above.includes(dict)) throw new Damage('its pages form a loop');
    if (above.length > pdfLimits.depth) throw beyondLimit('depth');
    charge('step', 2 * above.length);
    const lineage = [dict, ...above];
    const type = pdf.name(dict, 'Type');
    if (type === 'Pages' || (type !== 'Page' && entry(dict, 'Kids'))) {
      if (seen.has(dict)) throw new Damage('its pages form a loop');
      seen.add(dict);
      for (const kid of pdf.items(dict, 'Kids')) yield* walk(kid, lineage);
    } else if (id?.kind === 'ref') yield { id, dict, lineage };
    else throw new Damage('a page is not an object of its own');
  }
  return walk(entry(pdf.catalog, 'Pages'), []);
}

/** Counted from 1. */
export function pageAt(pdf: PdfDocument, wanted: number | 'last'): Page {
  let count = 0;
  let last: Page | undefined;
  for (last of pagesOf(pdf)) if (++count === wanted) return last;
  if (!last) throw badPdf('the PDF has no pages');
  if (wanted !== 'last') throw badPdf(`the PDF has no page ${wanted}: its last is page ${count}`);
  return last;
}
