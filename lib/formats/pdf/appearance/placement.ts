import type { Box } from '../../../basics/visible-signature.ts';
import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import type { Warn } from '../structure/earlier-signatures.ts';
import { fieldsOf } from '../structure/fields.ts';
import type { Page } from '../structure/pages.ts';
import { type PageView, type Size, shownRectangle, viewOf } from './page-view.ts';

const MARGIN = 24;
const GAP = 8;
/** Higher up lies the page's own text, and covering that is worse than covering a note or a field at its foot. */
const FOOT_ROWS = 2;
const MOST_ROWS = 100;
/** These show nothing that a signature could cover. */
const UNSEEN = ['Link', 'Popup'];

/** The box of a new signature: the one that was asked for, or else one of the usual size in a free place. */
export function placeOn(pdf: PdfDocument, page: Page, wanted: { box?: Box | undefined; usualSize: Size }, warn: Warn) {
  const view = viewOf(pdf, page);
  const { signatures, all } = takenOn(pdf, page, view);
  const search = (taken: Box[], rows: number) => freePlace(pdf, view, wanted.usualSize, taken, rows);
  const box = wanted.box ?? search(all, FOOT_ROWS) ?? search(signatures, MOST_ROWS) ?? search([], 1);
  if (!box || !isWithin(box, view)) {
    const size = `${Math.floor(view.width)} by ${Math.floor(view.height)} points`;
    throw badPdf(`the signature's box is not within the page, which is ${size}`);
  }
  if (signatures.some((other) => overlap(box, other)))
    warn('the signature overlaps another signature or its field. Choose another page or box');
  return box;
}

function takenOn(pdf: PdfDocument, page: Page, view: PageView) {
  const widgets = new Set(fieldsOf(pdf).flatMap(({ type, widgets }) => (type === 'Sig' ? widgets : [])));
  const all = pdf.items(page.dict, 'Annots').flatMap((item) => {
    const annotation = pdf.asDict(item);
    const rectangle = shownRectangle(pdf, annotation);
    if (!annotation || !rectangle || UNSEEN.includes(pdf.name(annotation, 'Subtype') ?? '')) return [];
    return { ...view.boxOf(rectangle), isSignature: widgets.has(annotation) };
  });
  return { all, signatures: all.filter(({ isSignature }) => isSignature) };
}

/** From the lower right corner leftwards, and then row by row upwards. On a small page, all of it is smaller. */
function freePlace(pdf: PdfDocument, page: Size, usual: Size, taken: Box[], rows: number): Box | undefined {
  const margin = Math.min(MARGIN, page.width / 10, page.height / 10);
  const width = Math.min(usual.width, page.width - 2 * margin);
  const height = Math.min(usual.height, page.height - 2 * margin);
  const right = page.width - margin - width;
  for (let row = 0; row < rows; row++) {
    const box = { x: right, y: margin + row * (height + GAP), width, height };
    while (box.x >= Math.min(margin, right) && isWithin(box, page)) {
      pdf.budget.spend('steps', taken.length);
      const obstacle = taken.find((other) => overlap(box, other));
      if (!obstacle) return box;
      box.x = obstacle.x - GAP - width;
    }
  }
  return undefined;
}

function isWithin({ x, y, width, height }: Box, page: Size): boolean {
  return x >= 0 && y >= 0 && width > 0 && height > 0 && x + width <= page.width && y + height <= page.height;
}

function overlap(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
