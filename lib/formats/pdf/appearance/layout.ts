import type { Box } from '../../../basics/visible-signature.ts';
import { charge } from '../../../basics/work-budget.ts';
import { detailsOf, type Wording } from './wording.ts';

export interface Line {
  text: string;
  size: number;
  isName: boolean;
  /** Where its baseline begins. */
  x: number;
  y: number;
}

type Paragraph = Omit<Line, 'x' | 'y'>;
/** The width of a text at a size of 1. */
type Measure = (text: string) => number;
/** Nothing, if the wording does not fit with its details in letters of that size. */
type Arrangement = (wording: Wording, area: Box, size: number, measure: Measure) => Line[] | undefined;

export const SMALLEST_SIZE = 4;
const LARGEST_SIZE = 9;
/** Below this, another arrangement reads better than smaller letters. */
const EASY_SIZE = 5.5;
const SIZE_STEP = 0.25;
const NAME_SCALE = 1.5;
const LINE_HEIGHT = 1.22;
const ASCENT = 0.93;
export const SEPARATOR = ' · ';
/** A line may end after a space, a slash or an @, and anywhere in Chinese or Japanese but before punctuation. */
const WORD =
  /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}]\p{P}* ?|[^ /@\p{sc=Han}\p{sc=Hira}\p{sc=Kana}]*[/@]+ ?|[^ \p{sc=Han}\p{sc=Hira}\p{sc=Kana}]+ ?/gu;

const plain = (text: string, size: number): Paragraph => ({ text, size, isName: false });

/** One part below the other, as in a box. */
const stacked: Arrangement = (wording, area, size, measure) => {
  if (measure(wording.time) * size > area.width) return undefined;
  const name = nameIn(area.width, wording, size, size * NAME_SCALE, measure);
  return column(
    [plain(wording.lead, size), name, ...detailsOf(wording).map((text) => plain(text, size))],
    area,
    measure,
  );
};

/** The name, and the details to its right, as on a form's line. */
const sideBySide: Arrangement = (wording, area, size, measure) => {
  const name = nameIn(area.width * 0.45, wording, size, Math.min(size * 2, area.height / LINE_HEIGHT - 0.01), measure);
  const width = Math.min(Math.max(measure(name.text) * name.size, measure(wording.lead) * size), area.width * 0.45);
  const left = { ...area, width: width + 0.01 };
  const right = { ...area, x: area.x + width + size, width: area.width - width - size };
  const details = detailsOf(wording);
  if (measure(wording.time) * size > right.width) return undefined;
  const first = column([plain(wording.lead, size), name], left, measure) ?? column([name], left, measure);
  const rows = details.reduce<string[]>(
    (rows, text) => appended(rows, SEPARATOR, text, right.width / size, measure),
    [],
  );
  const [separate, joined] = [details, rows].map((texts) => texts.map((text) => plain(text, size)));
  const second = column(separate ?? [], right, measure) ?? column(joined ?? [], right, measure);
  return first && second && [...first, ...second];
};

/** As running text, which takes the least room. */
const flowing: Arrangement = (wording, area, size, measure) =>
  column([plain([`${wording.lead} ${wording.name}`, ...detailsOf(wording)].join(SEPARATOR), size)], area, measure);

/** The same without the words before the name, which say the least. */
const bare: Arrangement = (wording, ...rest) => flowing({ ...wording, lead: '' }, ...rest);

/** The best-looking arrangement that fits, in letters as large as it allows. */
export function layOut(wording: Wording, area: Box, measure: Measure): Line[] | undefined {
  const attempts = [
    [stacked, EASY_SIZE],
    [sideBySide, EASY_SIZE],
    [stacked, EASY_SIZE - 1],
    [sideBySide, SMALLEST_SIZE],
    [flowing, SMALLEST_SIZE],
    [bare, SMALLEST_SIZE],
  ] as const;
  for (const [arrange, smallest] of attempts) {
    for (let size = LARGEST_SIZE; size >= smallest; size -= SIZE_STEP) {
      const lines = arrange(wording, area, size, measure);
      if (lines) return lines;
    }
  }
  return undefined;
}

/** As large as fits on one line, between the two sizes. */
function nameIn(width: number, { name }: Wording, smallest: number, largest: number, measure: Measure): Paragraph {
  return { text: name, size: Math.max(smallest, Math.min(largest, width / measure(name) - 0.01)), isName: true };
}

/** Wraps the paragraphs, and sets them halfway up the area. */
function column(paragraphs: Paragraph[], area: Box, measure: Measure): Line[] | undefined {
  const lines: Line[] = [];
  let depth = 0;
  for (const { text, size, isName } of paragraphs) {
    let rows: string[] = [];
    for (const [word] of text.matchAll(WORD)) {
      rows = appended(rows, '', word, area.width / size, measure);
      const isTooLow = depth + rows.length * size * LINE_HEIGHT > area.height;
      if (isTooLow || measure(word.trimEnd()) * size > area.width) return undefined;
    }
    for (const row of rows) {
      lines.push({ text: row.trimEnd(), size, isName, x: area.x, y: -depth - size * ASCENT });
      depth += size * LINE_HEIGHT;
    }
  }
  return lines.map((line) => ({ ...line, y: line.y + area.y + (area.height + depth) / 2 }));
}

/** Puts a text at the end of the last row if it fits there, and else into a new one. */
function appended(rows: string[], joint: string, text: string, width: number, measure: Measure): string[] {
  const longer = `${rows.at(-1)}${joint}${text}`;
  charge('step', longer.length);
  return rows.length > 0 && measure(longer.trimEnd()) <= width ? [...rows.slice(0, -1), longer] : [...rows, text];
}
