import type { Box } from '../../../basics/visible-signature.ts';
import type { PdfDocument } from '../reading/document.ts';
import { type Dict, entry } from '../reading/values.ts';
import type { Page } from '../structure/pages.ts';

export type Rectangle = [left: number, bottom: number, right: number, top: number];
export type Size = Pick<Box, 'width' | 'height'>;

/** A page as a viewer shows it: cropped, turned, and measured in points. */
export interface PageView extends Size {
  /** Clockwise. */
  quarterTurns: number;
  /** From the page as it is shown to the page as it is stored, and back. */
  rectangleOf(box: Box): Rectangle;
  boxOf(rectangle: Rectangle): Box;
}

const LARGEST_UNIT = 75_000;
const LETTER: Rectangle = [0, 0, 612, 792];
/** The annotation flags Invisible, Hidden and NoView. */
const HIDING_FLAGS = 1 | 2 | 32;

export const quarterTurnsOf = (degrees: number) => Math.round(degrees / 90) & 3;

export function viewOf(pdf: PdfDocument, page: Page): PageView {
  const giverOf = (key: string) => page.lineage.find((node) => entry(node, key));
  const media = rectangleIn(pdf, giverOf('MediaBox'), 'MediaBox') ?? LETTER;
  const crop = rectangleIn(pdf, giverOf('CropBox'), 'CropBox') ?? media;
  const [left, bottom] = [Math.max(media[0], crop[0]), Math.max(media[1], crop[1])];
  const [right, top] = [Math.min(media[2], crop[2]), Math.min(media[3], crop[3])];
  const quarterTurns = quarterTurnsOf(pdf.number(giverOf('Rotate'), 'Rotate') ?? 0);
  const points = pdf.number(page.dict, 'UserUnit') ?? 1;
  const unit = points > 0 && points <= LARGEST_UNIT ? points : 1;

  function rectangleOf({ x, y, width, height }: Box): Rectangle {
    const [x1, y1, x2, y2] = [x / unit, y / unit, (x + width) / unit, (y + height) / unit];
    if (quarterTurns === 1) return [right - y2, bottom + x1, right - y1, bottom + x2];
    if (quarterTurns === 2) return [right - x2, top - y2, right - x1, top - y1];
    if (quarterTurns === 3) return [left + y1, top - x2, left + y2, top - x1];
    return [left + x1, bottom + y1, left + x2, bottom + y2];
  }
  function boxOf([x1, y1, x2, y2]: Rectangle): Box {
    // Each turn brings another edge of the stored page to the left, and the next one to the foot.
    const gaps = [x1 - left, y1 - bottom, right - x2, top - y2, x1 - left];
    const [x = 0, y = 0] = gaps.slice(quarterTurns);
    const [width, height] = quarterTurns % 2 ? [y2 - y1, x2 - x1] : [x2 - x1, y2 - y1];
    return { x: x * unit, y: y * unit, width: width * unit, height: height * unit };
  }
  const { width, height } = boxOf([left, bottom, right, top]);
  return { width, height, quarterTurns, rectangleOf, boxOf };
}

/** Where an annotation is, unless nothing can be seen of it. */
export function shownRectangle(pdf: PdfDocument, annotation: Dict | undefined): Rectangle | undefined {
  const rectangle = rectangleIn(pdf, annotation, 'Rect');
  if (!rectangle || (pdf.number(annotation, 'F') ?? 0) & HIDING_FLAGS) return undefined;
  return rectangle[0] < rectangle[2] && rectangle[1] < rectangle[3] ? rectangle : undefined;
}

/** A file may name any two opposite corners. */
export function rectangleIn(pdf: PdfDocument, holder: Dict | undefined, key: string): Rectangle | undefined {
  const corners = pdf.numbers(holder, key);
  const [x1 = 0, y1 = 0, x2 = 0, y2 = 0] = corners;
  if (corners.length !== 4 || !corners.every((number) => Math.abs(number) < 1e9)) return undefined;
  return [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
}
