import { LARGEST_SERVICE_BOX, type VisibleTerms } from '../../../basics/visible-signature.ts';
import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { type Dict, dict, numerals, type Ref } from '../reading/values.ts';
import type { Warn } from '../structure/earlier-signatures.ts';
import type { Field } from '../structure/fields.ts';
import { type Page, pagesOf } from '../structure/pages.ts';
import type { Update } from '../writing/update.ts';
import { addForm, type Drawing, overPresentForm } from './forms.ts';
import { type PageView, quarterTurnsOf, type Rectangle, type Size, shownRectangle, viewOf } from './page-view.ts';
import { placeOn } from './placement.ts';

/** What a visible signature shows. A field that exists has its own page and box. */
export interface Appearance extends Omit<VisibleTerms, 'timeZone'> {
  /** Of a new signature that was given no box. */
  usualSize: Size;
  /** For a signer who saw the page without it. It is drawn once, is never large, and replaces nothing. */
  mustHideNothing?: boolean | undefined;
  /** For those who cannot see it. */
  description: string;
  /** Draws upright, in points. */
  draw(update: Update, size: Size, warn: Warn): Drawing;
}

const LARGEST_SHARE_OF_PAGE = 1 / 3;

export function showOnPage(update: Update, widget: Dict, page: Page, appearance: Appearance, warn: Warn): void {
  const rectangle = viewOf(update.pdf, page).rectangleOf(placeOn(update.pdf, page, appearance, warn));
  update.set(widget, 'Rect', numerals(rectangle));
  drawIn(update, { widget, page, rectangle }, appearance, warn);
}

export function showInField(update: Update, field: Field, appearance: Appearance, warn: Warn): void {
  if (appearance.box) warn('the box is ignored, as the field has its own place');
  let isShown = false;
  for (const widget of field.widgets) {
    const rectangle = shownRectangle(update.pdf, widget);
    const page = rectangle && pageShowing(update.pdf, widget);
    if (!page) continue;
    drawIn(update, { widget, page, rectangle }, appearance, warn);
    isShown = true;
    if (appearance.mustHideNothing) break;
  }
  if (!isShown) throw badPdf(`the field ${JSON.stringify(field.name)} is invisible, so it can show nothing`);
}

/** PDF/A wants a drawing, if an empty one, even of a widget that shows nothing. */
export function showNothing(update: Update, widget: Dict): void {
  if (update.pdf.get(widget, 'AP')) return;
  const rectangle = shownRectangle(update.pdf, widget);
  const size = rectangle ? storedSizeOf(rectangle) : { width: 0, height: 0 };
  update.set(widget, 'AP', dict({ N: addForm(update, { content: '', resources: dict({}) }, size).id }));
}

const storedSizeOf = ([left, bottom, right, top]: Rectangle): Size => ({ width: right - left, height: top - bottom });

function pageShowing(pdf: PdfDocument, widget: Dict): Page | undefined {
  const isWidget = ({ number }: Ref) => number === widget.owner?.number;
  for (const page of pagesOf(pdf))
    if (pdf.items(page.dict, 'Annots').some((item) => item.kind === 'ref' && isWidget(item))) return page;
  return undefined;
}

interface Place {
  widget: Dict;
  page: Page;
  rectangle: Rectangle;
}

function drawIn(update: Update, { widget, page, rectangle }: Place, appearance: Appearance, warn: Warn): void {
  const view = viewOf(update.pdf, page);
  // The drawing is in points whatever the page's unit, as a viewer scales it to fit the widget.
  const { box, quarterTurns, pageHeight } = directionOf(update.pdf, widget, view.boxOf(rectangle), view);
  const bounded = {
    width: Math.min(box.width, LARGEST_SERVICE_BOX.width),
    height: Math.min(box.height, LARGEST_SERVICE_BOX.height, pageHeight * LARGEST_SHARE_OF_PAGE),
  };
  const { mustHideNothing } = appearance;
  const form = addForm(update, appearance.draw(update, mustHideNothing ? bounded : box, warn), box, quarterTurns);
  // What an empty field shows may itself cover a part of the page, which its signer has then never seen.
  const { id } = mustHideNothing ? overPresentForm(update, widget, form, storedSizeOf(rectangle)) : form;
  update.set(widget, 'AP', dict({ N: id }));
}

/** Upright, unless the field says that it is turned and has the shape of a line that runs up or down the page. */
function directionOf(pdf: PdfDocument, widget: Dict, box: Size, view: PageView) {
  const quarterTurns = quarterTurnsOf(pdf.number(pdf.dict(widget, 'MK'), 'R') ?? 90 * view.quarterTurns);
  const isSideways = (quarterTurns + view.quarterTurns) % 2 === 1 && box.height > box.width;
  if (!isSideways) return { box, quarterTurns: view.quarterTurns, pageHeight: view.height };
  return { box: { width: box.height, height: box.width }, quarterTurns, pageHeight: view.width };
}
