import { type Appearance, showNothing, showOnPage } from '../appearance/appearance.ts';
import type { PdfDocument } from '../reading/document.ts';
import { textString } from '../reading/strings.ts';
import { dict, entry, name, numeral, numerals, type Ref } from '../reading/values.ts';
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
  // pyHanko takes even an empty drawing for the filling in of a form. Only in PDF/A-1 does a time stamp need one.
  if (!isTimestamp || standardsOf(pdf).pdfA === 1) {
    if (appearance) showOnPage(update, widget, page, appearance, warn);
    else showNothing(update, widget);
    const objection = objectionTo(field, restrictions);
    if (objection) warn(strictValidatorsObject(objection));
  }
  update.pushToCopy(page.dict, 'Annots', id);
  update.push(update.dictIn(pdf.catalog, 'AcroForm'), 'Fields', id);
  if (!isTagged(pdf)) return;
  const description = appearance?.description ?? (isTimestamp ? 'Time stamp' : 'Digital signature');
  tagWidget(update, { id, widget, page, description, lang: appearance?.lang }, restrictions, warn);
}

/** What pyHanko holds against a new field with a drawing, given the signatures that the file has. */
function objectionTo({ fieldName, isTimestamp, appearance }: NewField, restrictions: Restrictions): string | undefined {
  if (restrictions.lockerOf(fieldName) !== undefined || restrictions.finalSignature) {
    return isTimestamp
      ? 'the PDF is locked, and PDF/A-1 demands an empty drawing of a time stamp'
      : 'the PDF has all its fields locked, and the signature is in a new one';
  }
  if (appearance && restrictions.limitsChanges)
    return 'the PDF is certified or sealed, and the visible signature is in a new field';
  return undefined;
}

/** PDF/UA wants a tab order on each page with a widget. A signed page should not be given one, if another has it. */
function pageForInvisible(pdf: PdfDocument, { isSigned }: Restrictions): Page {
  if (isSigned && isTagged(pdf) && standardsOf(pdf).pdfUA)
    for (const page of pagesOf(pdf)) if (entry(page.dict, 'Tabs') && entry(page.dict, 'Annots')) return page;
  return pageAt(pdf, 1);
}
