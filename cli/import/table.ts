import { CsvError, parse } from 'csv-parse/sync';
import { misuse } from '../terminal/failure.ts';

export const columns = ['userID', 'name', 'email', 'phone', 'language'] as const;
export type Column = (typeof columns)[number];

export interface Table {
  /** As the file has them. */
  headings: string[];
  rows: { line: number; cells: string[] }[];
  /** The lines above the header that were passed over. */
  titles: string[];
}

const SEPARATORS = [',', ';', '\t', '|'];

/** "User ID", "USERID" and "e-mail" all count. */
export function columnOf(heading: string): Column | undefined {
  const plain = heading.toLowerCase().replace(/[\s"_-]/g, '');
  return columns.find((column) => column.toLowerCase() === plain);
}

/** The header is the first line that names the column userID. Its separator is that of the whole file. */
export function readTable(text: string): Table {
  // Old Windows programs end a file with Control-Z.
  const lines = (text.endsWith('\x1a') ? text.slice(0, -1) : text).split(/\r\n|\r|\n/);
  const namesUserID = (line: string, separator: string) =>
    line.split(separator).some((cell) => columnOf(cell) === 'userID');
  const start = lines.findIndex((line) => SEPARATORS.some((separator) => namesUserID(line, separator)));
  const header = lines[start];
  if (header === undefined) {
    throw misuse('No line names the column userID. Start the file with this line: userID,name,email,phone');
  }
  const [separator = ',', another] = SEPARATORS.filter((each) => header.replace(/"[^"]*"/g, '').includes(each));
  if (another) throw misuse(`The header, line ${start + 1}, mixes separators. Use only commas, or only semicolons.`);
  const [first, ...rows] = records(lines.slice(start).join('\n'), separator, start);
  const headings = first?.cells ?? [];
  if (!headings.some((heading) => columnOf(heading) === 'userID')) {
    throw misuse(`The header, line ${start + 1}, is all in one cell. Split the text into columns, and save it again.`);
  }
  return { headings, rows, titles: titlesAmong(lines.slice(0, start), separator) };
}

function records(text: string, delimiter: string, linesBefore: number): Table['rows'] {
  try {
    const options = { delimiter, record_delimiter: '\n', trim: true, relax_column_count: true, info: true };
    const parsed = parse(text, options) as unknown as { record: string[]; info: { lines: number } }[];
    return parsed
      .map(({ record, info }) => ({ line: linesBefore + info.lines, cells: record.map((cell) => cell.trim()) }))
      .filter(({ cells }) => cells.some(Boolean));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const isOpen = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const problem = isOpen ? 'A quote is never closed' : `Line ${linesBefore + Number(error.lines)} has a stray quote`;
    const advice = 'Put quotes around the whole value, and double those inside it';
    throw misuse(`${problem}. ${advice}.`);
  }
}

/** Sorting a sheet can move its header down among the people, who must not be taken for a title. */
function titlesAmong(lines: string[], separator: string): string[] {
  const filledCells = (line: string) => line.split(separator).filter((cell) => /[^\s"]/.test(cell));
  const person = lines.findIndex((line) => filledCells(line).some((cell) => /^[\s"]*\S+@\S+\s*$/.test(cell)));
  if (person >= 0) throw misuse(`Line ${person + 1} looks like a person, but is above the header. Move the header up.`);
  return lines.filter((line) => filledCells(line).length > 0 && !/^"?sep=/i.test(line));
}
