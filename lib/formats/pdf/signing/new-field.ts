import { type Appearance, showNothing, showOnPage } from '../appearance/appearance.ts';
import type { PdfDocument } from '../reading/document.ts';
import { textString } from '../reading/strings.ts';
import { type Dict, dict, entry, name, numeral, numerals, type Ref } from '../reading/values.ts';
import { strictValidatorsObject, type Warn } from '../structure/earlier-signatures.ts';
import { type Page, pageAt, pagesOf } from '../structure/pages.ts';
import type { Restrictions } from '../structure/restrictions.ts';
import { standardsOf } from '../structure/standards.ts';
import type { Update } from '../writing/update.ts';
import { isTagged, tagWidget } from './tagging.ts';

export interface NewField {
  fieldName: string;
  signature: Ref;
  isTimestamp?: boolean;
  appearance?: Appearance | undefined;
}

const PRINTED_AND_LOCKED = 4 | 128;

/** Adds a field that is its own widget, with what PDF/A and PDF/UA ask of one. */
export function addField(update: Update, field: NewField, restrictions: Restrictions, warn: Warn): void {
  const { pdf } = update;
  const { fieldName, isTimestamp, appearance } = field;
  const page = appearance ? pageAt(pdf, appearance.page) : pageForInvisible(pdf, restrictions);
  const widget = dict({
    Type: name('Annot'),
    Subtype: name('Widget'),
    FT: name('Sig'),
    T: textString(fieldName),
    V: field.signature,
    P: page.id,
    Rect: numerals([0, 0, 0, 0]),
    F: numeral(PRINTED_AND_LOCKED),
  });
  const id = update.add(widget);
  show(update, widget, page, field, restrictions, warn);
  update.pushToCopy(page.dict, 'Annots', id);
  update.push(update.dictIn(pdf.catalog, 'AcroForm'), 'Fields', id);
  if (!isTagged(pdf)) return;
  const description = appearance?.description ?? (isTimestamp ? 'Time stamp' : 'Digital signature');
  tagWidget(update, { id, widget, page, description, lang: appearance?.lang }, restrictions, warn);
}

function show(update: Update, widget: Dict, page: Page, field: NewField, restrictions: Restrictions, warn: Warn): void {
  const { fieldName, isTimestamp, appearance } = field;
  const isLocked = restrictions.lockerOf(fieldName) !== undefined || !!restrictions.finalSignature;
  if (appearance) {
    showOnPage(update, widget, page, appearance, warn);
    if (!isLocked && !restrictions.limitsChanges) return;
    warn(strictValidatorsObject('the PDF is certified or locked, and the visible signature is in a new field'));
    return;
  }
  // pyHanko takes even an empty drawing for the filling in of a form. Only PDF/A-1 cannot do without one.
  if ((isLocked || isTimestamp) && standardsOf(update.pdf).pdfA !== 1) return;
  showNothing(update, widget);
  if (isLocked)
    warn(strictValidatorsObject('the PDF is locked, and PDF/A-1 demands a drawing even of an invisible field'));
}

/** PDF/UA wants a tab order on each page with a widget. A signed page should not be given one, if another has it. */
function pageForInvisible(pdf: PdfDocument, { isSigned }: Restrictions): Page {
  if (isSigned && isTagged(pdf) && standardsOf(pdf).pdfUA)
    for (const page of pagesOf(pdf)) if (entry(page.dict, 'Tabs') && entry(page.dict, 'Annots')) return page;
  return pageAt(pdf, 1);
}
