import { type Dict, dict, list, name, numeral, numerals, type Ref, type Value } from '../reading/values.ts';
import type { Update } from '../writing/update.ts';
import { type Rectangle, rectangleIn, type Size } from './page-view.ts';

/** The operators of a content stream, with what they refer to. */
export interface Drawing {
  content: string;
  resources: Dict;
}

/** A form XObject, with what a viewer needs to fit it into a widget. */
export interface Form {
  id: Ref;
  bounds: Rectangle;
  matrix: number[];
}

const IDENTITY = [1, 0, 0, 1, 0, 0];
/** Viewers turn a page clockwise, so each of these turns a drawing as far the other way. */
const COUNTER_TURNS = [IDENTITY, [0, 1, -1, 0, 0, 0], [-1, 0, 0, -1, 0, 0], [0, -1, 1, 0, 0, 0]];

/** sRGB, spelled out. PDF/A allows a device's colours only with an output intent for them, and these with any or none. */
export const RGB: Value = list([
  name('CalRGB'),
  dict({
    WhitePoint: numerals([0.9505, 1, 1.089]),
    Gamma: numerals([2.2, 2.2, 2.2]),
    Matrix: numerals([0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]),
  }),
]);

export const operands = (...values: number[]) => values.map((value) => numeral(value).written).join(' ');

export function addForm(update: Update, drawing: Drawing, { width, height }: Size, quarterTurns = 0): Form {
  const bounds: Rectangle = [0, 0, width, height];
  const matrix = COUNTER_TURNS[quarterTurns] ?? IDENTITY;
  const entries = {
    Type: name('XObject'),
    Subtype: name('Form'),
    FormType: numeral(1),
    BBox: numerals(bounds),
    Matrix: numerals(matrix),
    Resources: drawing.resources,
  };
  return { id: update.addStream(entries, Buffer.from(drawing.content, 'latin1')), bounds, matrix };
}

/** One form that shows `upper` over whatever the widget shows now. */
export function overPresentForm(update: Update, widget: Dict, upper: Form, size: Size): Form {
  const { pdf } = update;
  const present = pdf.dict(pdf.dict(widget, 'AP'), 'N');
  const bounds = rectangleIn(pdf, present, 'BBox');
  if (!present?.owner || present.dataStart === undefined || !bounds) return upper;
  const matrix = pdf.numbers(present, 'Matrix');
  const lower = { id: present.owner, bounds, matrix: matrix.length === 6 ? matrix : IDENTITY };
  const content = `${fitted('Lower', lower, size)}\n${fitted('Upper', upper, size)}`;
  return addForm(update, { content, resources: dict({ XObject: dict({ Lower: lower.id, Upper: upper.id }) }) }, size);
}

/** Paints a form as a viewer paints a widget's: stretched so that its bounds fill the size (ISO 32000, 12.5.5). */
function fitted(key: string, { bounds: [left, bottom, right, top], matrix }: Form, { width, height }: Size): string {
  function fit(axis: 0 | 1, length: number): [scale: number, shift: number] {
    const [ofX = 0, ofY = 0, shift = 0] = matrix.filter((_, place) => place % 2 === axis);
    const corners = [left, right].flatMap((x) => [bottom, top].map((y) => ofX * x + ofY * y + shift));
    const scale = length / (Math.max(...corners) - Math.min(...corners));
    return [scale, -scale * Math.min(...corners)];
  }
  const [[scaleX, shiftX], [scaleY, shiftY]] = [fit(0, width), fit(1, height)];
  const numbers = [scaleX, 0, 0, scaleY, shiftX, shiftY];
  // A form without a size shows nothing.
  return numbers.every((number) => Math.abs(number) < 1e9) ? `q ${operands(...numbers)} cm /${key} Do Q` : '';
}
