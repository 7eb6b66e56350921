import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { type Dict, dict, entry, name, numeral, numerals, type Ref } from '../reading/values.ts';
import type { Field } from '../structure/fields.ts';
import { type Page, pagesOf } from '../structure/pages.ts';
import type { Update } from '../writing/update.ts';

/** In points, from the lower left corner of the page as a viewer shows it. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** What a visible signature shows. A field that exists has its own page and place. */
export interface Appearance {
  /** Counted from 1, which is the default. */
  page?: number | 'last' | undefined;
  /** The lower right corner of the page by default. */
  box?: Box | undefined;
  /** For those who cannot see it. */
  description: string;
  /** Draws upright, in a box of that size in points. */
  draw(update: Update, width: number, height: number): { content: string; resources: Dict };
}

type Rectangle = [left: number, bottom: number, right: number, top: number];

const DEFAULT_BOX = { width: 220, height: 60, margin: 24 };
const LARGEST_UNIT = 75_000;
const LETTER: Rectangle = [0, 0, 612, 792];
/** The annotation flags Invisible, Hidden and NoView. */
const HIDING_FLAGS = 1 | 2 | 32;

/** Viewers turn a page clockwise, so each of these turns a drawing as far the other way. */
const COUNTER_TURNS = [
  [1, 0, 0, 1, 0, 0],
  [0, 1, -1, 0, 0, 0],
  [-1, 0, 0, -1, 0, 0],
  [0, -1, 1, 0, 0, 0],
];

/** Gives a new widget its place and its drawing. PDF/A wants a drawing, if an empty one, even of an invisible field. */
export function showOnPage(update: Update, widget: Dict, page: Page, appearance: Appearance | undefined): void {
  if (appearance) update.set(widget, 'Rect', numerals(placeOn(update.pdf, page, appearance.box)));
  update.set(widget, 'AP', dict({ N: addDrawing(update, widget, page, appearance) }));
}

export function showInField(update: Update, field: Field, appearance: Appearance | undefined): void {
  const { pdf } = update;
  if (!appearance) {
    for (const widget of field.widgets.filter((each) => !pdf.get(each, 'AP')))
      update.set(widget, 'AP', dict({ N: addDrawing(update, widget, undefined, undefined) }));
    return;
  }
  const shown = field.widgets.flatMap((widget) => {
    const isHidden =
      sizeOf(rectangleIn(pdf, widget, 'Rect')).includes(0) || (pdf.number(widget, 'F') ?? 0) & HIDING_FLAGS;
    const page = isHidden ? undefined : pageShowing(pdf, widget);
    return page ? [{ widget, page }] : [];
  });
  if (shown.length === 0) throw badPdf(`the field ${JSON.stringify(field.name)} is invisible, so it can show nothing`);
  for (const { widget, page } of shown)
    update.set(widget, 'AP', dict({ N: addDrawing(update, widget, page, appearance) }));
}

function pageShowing(pdf: PdfDocument, widget: Dict): Page | undefined {
  const isWidget = ({ number }: Ref) => number === widget.owner?.number;
  for (const page of pagesOf(pdf))
    if (pdf.items(page.dict, 'Annots').some((item) => item.kind === 'ref' && isWidget(item))) return page;
  return undefined;
}

function addDrawing(update: Update, widget: Dict, page: Page | undefined, appearance: Appearance | undefined): Ref {
  const turns = page ? quarterTurnsOf(update.pdf, page) : 0;
  // The drawing is in points whatever the page's unit, as a viewer scales it to fit the widget.
  const unit = page ? unitOf(update.pdf, page) : 1;
  const [width = 0, height = 0] = sizeOf(rectangleIn(update.pdf, widget, 'Rect'), turns).map((length) => length * unit);
  const { content = '', resources = dict({}) } = appearance?.draw(update, width, height) ?? {};
  const form = {
    Type: name('XObject'),
    Subtype: name('Form'),
    FormType: numeral(1),
    BBox: numerals([0, 0, width, height]),
    Matrix: numerals(COUNTER_TURNS[turns] ?? []),
    Resources: resources,
  };
  return update.addStream(form, Buffer.from(content, 'latin1'));
}

/** From the page as it is shown to the page as it is stored. */
function placeOn(pdf: PdfDocument, page: Page, box: Box | undefined): Rectangle {
  const turns = quarterTurnsOf(pdf, page);
  const [left, bottom, right, top] = visibleArea(pdf, page);
  const unit = unitOf(pdf, page);
  const [pageWidth = 0, pageHeight = 0] = sizeOf([left, bottom, right, top], turns).map((length) => length * unit);
  const { x, y, width, height } = box ?? {
    ...DEFAULT_BOX,
    x: pageWidth - DEFAULT_BOX.width - DEFAULT_BOX.margin,
    y: DEFAULT_BOX.margin,
  };
  if (!(x >= 0 && y >= 0 && width > 0 && height > 0 && x + width <= pageWidth && y + height <= pageHeight))
    throw badPdf(
      `the signature's box is not within the page, which is ${Math.floor(pageWidth)} by ${Math.floor(pageHeight)} points`,
    );
  const [x1, y1, x2, y2] = [x / unit, y / unit, (x + width) / unit, (y + height) / unit];
  if (turns === 1) return [right - y2, bottom + x1, right - y1, bottom + x2];
  if (turns === 2) return [right - x2, top - y2, right - x1, top - y1];
  if (turns === 3) return [left + y1, top - x2, left + y2, top - x1];
  return [left + x1, bottom + y1, left + x2, bottom + y2];
}

const giverOf = ({ lineage }: Page, key: string) => lineage.find((node) => entry(node, key));

function unitOf(pdf: PdfDocument, page: Page): number {
  const points = pdf.number(page.dict, 'UserUnit') ?? 1;
  return points > 0 && points <= LARGEST_UNIT ? points : 1;
}

function quarterTurnsOf(pdf: PdfDocument, page: Page): number {
  return Math.round((pdf.number(giverOf(page, 'Rotate'), 'Rotate') ?? 0) / 90) & 3;
}

function visibleArea(pdf: PdfDocument, page: Page): Rectangle {
  const media = rectangleIn(pdf, giverOf(page, 'MediaBox'), 'MediaBox') ?? LETTER;
  const crop = rectangleIn(pdf, giverOf(page, 'CropBox'), 'CropBox') ?? media;
  return [
    Math.max(media[0], crop[0]),
    Math.max(media[1], crop[1]),
    Math.min(media[2], crop[2]),
    Math.min(media[3], crop[3]),
  ];
}

/** A file may name any two opposite corners. */
function rectangleIn(pdf: PdfDocument, holder: Dict | undefined, key: string): Rectangle | undefined {
  const corners = pdf.numbers(holder, key);
  const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = corners;
  if (corners.length !== 4 || !corners.every((number) => Math.abs(number) < 1e9)) return undefined;
  return [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
}

function sizeOf([left, bottom, right, top]: Rectangle = [0, 0, 0, 0], turns = 0): [width: number, height: number] {
  return turns % 2 ? [top - bottom, right - left] : [right - left, top - bottom];
}
