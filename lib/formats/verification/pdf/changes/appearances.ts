import { charge } from '../../../../basics/work-budget.ts';
import type { PdfDocument } from '../../../pdf/reading/document.ts';
import { Parser } from '../../../pdf/reading/parser.ts';
import { unlessDamaged } from '../../../pdf/reading/refusals.ts';
import { type Dict, entry } from '../../../pdf/reading/values.ts';
import type { Field } from '../../../pdf/structure/fields.ts';
import { pagesOf } from '../../../pdf/structure/pages.ts';
import { fieldValue } from './form.ts';

// Filling in and signing bring new appearances, and an appearance can draw anything over what was signed.

const PASSWORD = 1 << 13;
const DROP_DOWN = 1 << 17;
const BEFORE_STRING = /(?=\(|<(?!<))/y;
const WORD = /\/?[^\0\t\n\f\r ()<>[\]/%]+|<<|./sy;
const PICTURES = ['Do', 'BI', 'sh'];
const FILLS = ['f', 'F', 'f*', 'B', 'B*', 'b', 'b*'];

function areaOf([left = 0, bottom = 0, right = 0, top = 0]: number[]): number {
  const area = Math.abs((right - left) * (top - bottom));
  return Number.isNaN(area) ? Infinity : area;
}

export function isVisible(pdf: PdfDocument, { widgets }: Field): boolean {
  return widgets.some((widget) => {
    const rect = pdf.numbers(widget, 'Rect');
    return !!entry(widget, 'Rect') && (rect.length !== 4 || areaOf(rect) > 0);
  });
}

/** The words and the text of a widget's appearance. Undefined if it cannot be read. */
function drawingOf(pdf: PdfDocument, widget: Dict) {
  return unlessDamaged(() => {
    const data = entry(widget, 'AP') ? pdf.data(entry(pdf.dict(widget, 'AP'), 'N')).toString('latin1') : '';
    charge('slowByte', data.length);
    const parser = new Parser(data, pdf.budget);
    const drawing = { words: new Set<string | undefined>(), text: '' };
    for (parser.skipBlanks(); parser.position < data.length; parser.skipBlanks()) {
      if (parser.match(BEFORE_STRING) === undefined) drawing.words.add(parser.match(WORD));
      else drawing.text += pdf.text(parser.value());
    }
    return drawing;
  });
}

/**
 * Of an empty signature field. A viewer would draw its colours, a further appearance under the pointer, or a value if it
 * took it for another kind of field.
 */
export function drawsSomething(pdf: PdfDocument, field: Field): boolean {
  const isBlank = (widget: Dict) =>
    pdf.name(widget, 'FT') === 'Sig' &&
    !pdf.dict(widget, 'MK')?.entries.length &&
    (pdf.dict(widget, 'AP')?.entries.length ?? 0) <= 1 &&
    drawingOf(pdf, widget)?.words.size === 0;
  return isVisible(pdf, field) && !field.widgets.every(isBlank);
}

/** No signature needs that much room. */
export function coversHalfAPage(pdf: PdfDocument, { widgets }: Field): boolean {
  return [...pagesOf(pdf)].some(({ dict, lineage }) => {
    const boxes = ['CropBox', 'MediaBox'].flatMap((key) => lineage.map((node) => pdf.numbers(node, key)));
    const shown = pdf.items(dict, 'Annots').map((item) => pdf.asDict(item));
    const covered = widgets.filter((widget) => shown.includes(widget)).map((each) => areaOf(pdf.numbers(each, 'Rect')));
    return covered.reduce((sum, area) => sum + area, 0) > areaOf(boxes.find(({ length }) => length > 0) ?? []) / 2;
  });
}

/** Whether a filled field shows its value and nothing else, as far as that can be told without drawing it. */
export function showsItsValue(pdf: PdfDocument, field: Field): boolean {
  const value = fieldValue(pdf, field);
  return field.widgets.every((widget) => {
    if (field.type === 'Btn') {
      const state = pdf.name(widget, 'AS');
      const hasState = !!entry(pdf.dict(pdf.dict(widget, 'AP'), 'N'), value);
      return state === undefined || state === value || (state === 'Off' && !hasState);
    }
    const drawing = drawingOf(pdf, widget);
    if (!drawing) return false;
    const mayFill = isList(field) || pdf.items(pdf.dict(widget, 'MK'), 'BG').length > 0;
    if ([...PICTURES, ...(mayFill ? [] : FILLS)].some((operator) => drawing.words.has(operator))) return false;
    const shown = lettersOf(drawing.text);
    return !isLegible(pdf, field, widget) || shown === '' || shown === lettersOf(labelOf(pdf, field, value));
  });
}

/** Whether viewers are asked to draw the fields from their values, and not from their appearances. */
export function isDrawnAnew(pdf: PdfDocument): boolean {
  const flag = pdf.get(pdf.dict(pdf.catalog, 'AcroForm'), 'NeedAppearances');
  return flag?.kind === 'keyword' && flag.written === 'true';
}

/** Whether a field reads differently by its appearance than by its value. */
export function hasTwoTexts(pdf: PdfDocument, field: Field): boolean {
  if (field.type !== 'Tx' && field.type !== 'Ch') return false;
  const label = lettersOf(labelOf(pdf, field, fieldValue(pdf, field)));
  const drawn = field.widgets.filter((widget) => entry(widget, 'AP') && isLegible(pdf, field, widget));
  return drawn.some((widget) => lettersOf(drawingOf(pdf, widget)?.text ?? '') !== label);
}

const lettersOf = (text: string) => text.replace(/[^A-Za-z\d]/g, '');

const isList = ({ type, flags }: Field) => type === 'Ch' && !(flags & DROP_DOWN);

/** A choice may have a label beside its value. */
function labelOf(pdf: PdfDocument, { dict }: Field, value: string): string {
  const choices = pdf.items(dict, 'Opt').map((item) => pdf.resolve(item));
  const pairs = choices.map((choice) => (choice?.kind === 'list' ? choice.items.map((each) => pdf.text(each)) : []));
  return pairs.find(([exported]) => exported === value)?.[1] ?? value;
}

/** A list shows all its choices, a script formats its value, and some fonts number their letters as they like. */
function isLegible(pdf: PdfDocument, field: Field, widget: Dict): boolean {
  const fonts = pdf.dict(pdf.dict(pdf.dict(pdf.dict(widget, 'AP'), 'N'), 'Resources'), 'Font')?.entries ?? [];
  const hasOwnCodes = fonts.some(([, font]) => pdf.name(pdf.asDict(font), 'Subtype') === 'Type0');
  return !isList(field) && !(field.flags & PASSWORD) && !entry(pdf.dict(field.dict, 'AA'), 'F') && !hasOwnCodes;
}
