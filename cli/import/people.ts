import { EMAIL_ADDRESS, PHONE_NUMBER } from '../../lib/basics/addresses.ts';
import { languages } from '../../lib/basics/languages.ts';
import { limits } from '../../lib/basics/limits.ts';
import { hasInvisibleCharacter, lookAlikeForm } from '../../lib/basics/spellings.ts';
import { misuse } from '../terminal/failure.ts';
import { printable } from '../terminal/text.ts';
import { type Decoded, decode, ENCODING_ADVICE, whyMisread } from './decode.ts';
import { type Column, columnOf, columns, readTable, type Table } from './table.ts';

export type Fields = { userID: string } & Partial<Record<Column, string>>;

export interface Person {
  line: number;
  fields: Fields;
}

const PROBLEMS_SHOWN = 50;
const FIRST_NAME = /^(first|given|fore|vor)[\s_-]?name/i;
const LAST_NAME = /^(last|family|sur|nach)[\s_-]?name/i;
const MIDDLE_NAME = /^middle[\s_-]?name/i;
const EXCEL_NUMBER = /^\d[.,]\d+E\+\d+$/i;

/** Either every row is understood, or the file is refused with all that is wrong in it. */
export function readPeople(bytes: Buffer, encoding?: string): { people: Person[]; warnings: string[] } {
  const decoded = decode(bytes, encoding);
  const table = readTable(decoded.text);
  const ignored = checkHeadings(table.headings);
  const problems: string[] = [];
  const doubts: string[] = [];
  const lineByID = new Map<string, number>();
  const people = table.rows.map(({ line, cells }): Person => {
    const fields = fieldsOf(table, cells, (doubt) => doubts.push(`Line ${line}: ${doubt}.`));
    const form = lookAlikeForm(fields.userID);
    const earlier = lineByID.get(form);
    lineByID.set(form, earlier ?? line);
    const problem = problemOf(table, cells, fields, decoded) ?? (earlier && `it repeats the userID of line ${earlier}`);
    if (problem) problems.push(`Line ${line}: ${problem}.`);
    return { line, fields };
  });
  refuseRows(problems);
  if (people.length === 0) throw misuse('The file has a header, but no people.');

  const accented = people.flatMap(({ fields }) => Object.values(fields)).filter((value) => /[^ -~]/.test(value));
  const warnings = [
    ...table.titles.map((title) => `Taken for a title, and passed over: ${title}`),
    ...ignored.map((heading) => `The column "${heading}" is not used. The columns are ${columns.join(', ')}.`),
    ...firstOf([...doubts, ...sharedAddresses(people)]),
    decoded.isGuessed &&
      accented.length > 0 &&
      `The file was read as Windows-1252, which gives ${accented.slice(0, 5).join(', ')}. Is that wrong? ${ENCODING_ADVICE}.`,
  ];
  return { people, warnings: warnings.filter((warning) => warning !== false) };
}

export function refuseRows(problems: string[]): void {
  if (problems.length === 0) return;
  throw misuse([...firstOf(problems).map(printable), 'Nothing was changed.'].join('\n'));
}

function firstOf(sentences: string[]): string[] {
  const more = sentences.length > PROBLEMS_SHOWN ? [`And ${sentences.length - PROBLEMS_SHOWN} more.`] : [];
  return [...sentences.slice(0, PROBLEMS_SHOWN), ...more];
}

/** Whoever has the address gets both invitations, and so both certificates. */
function sharedAddresses(people: Person[]): string[] {
  const firstLines = new Map<string, number>();
  return people.flatMap(({ line, fields: { email, phone } }) =>
    [email?.toLowerCase(), phone].flatMap((address) => {
      const first = address && firstLines.get(address);
      if (address && !first) firstLines.set(address, line);
      return first
        ? `Line ${line}: ${address} is also the address of line ${first}, so one person gets the messages of both.`
        : [];
    }),
  );
}

/** Returns the headings that are not used. One that may hold the name or the address is refused: no later import adds them. */
function checkHeadings(headings: string[]): string[] {
  const known = headings.flatMap((heading) => columnOf(heading) ?? []);
  const twice = known.find((column, place) => known.indexOf(column) < place);
  if (twice) throw misuse(`The header has the column ${twice} twice.`);
  const others = headings.filter((heading) => heading && !columnOf(heading));
  const standsFor = (heading: string, column: Column, pattern: RegExp) =>
    !known.includes(column) && pattern.test(heading);
  // Beside only one of its parts, `name` may be the other part.
  const hasWholeName =
    known.includes('name') && [FIRST_NAME, LAST_NAME].every((part) => others.some((heading) => part.test(heading)));
  const doubtful = others.find(
    (heading) =>
      (!hasWholeName && [FIRST_NAME, LAST_NAME, MIDDLE_NAME].some((part) => part.test(heading))) ||
      standsFor(heading, 'name', /na+me?\b|^nom(bre)?$/i) ||
      standsFor(heading, 'email', /mail/i),
  );
  if (!doubtful) return others;
  throw misuse(`The column "${printable(doubtful)}" is not one of ${columns.join(', ')}. Rename or remove it.`);
}

function fieldsOf({ headings }: Table, cells: string[], doubt: (sentence: string) => void): Fields {
  const fields: Fields = { userID: '' };
  for (const [place, heading] of headings.entries()) {
    const column = columnOf(heading);
    // These are the two ways to make Excel keep a value as text.
    const value = cells[place]?.replace(/^="(.*)"$|^'([+\d].*)$/, '$1$2').normalize();
    if (column && value) fields[column] = value.replace(/\p{Zs}/gu, ' ');
  }
  const { phone, language } = fields;
  if (phone?.startsWith('+')) {
    // The zero in brackets is dialled only from within the country.
    fields.phone = phone.replace(/\(\s*0\s*\)|[\s()./\p{Pd}]/gu, '');
    if (/\(\s*0\s*\)/.test(phone)) doubt(`the phone ${phone} is taken as ${fields.phone}`);
  }
  if (language) {
    const code = languages.find((each) => each === language.toLowerCase().split(/[-_]/)[0]);
    if (code) fields.language = code;
    else {
      delete fields.language;
      doubt(`the language "${language}" is dropped, since messages are only in ${languages.join(', ')}`);
    }
  }
  return fields;
}

function problemOf({ headings }: Table, cells: string[], fields: Fields, decoded: Decoded): string | undefined {
  const stray = cells.find((cell, place) => cell && !headings[place]);
  if (stray) return `"${stray}" is under no heading. Put quotes around a value that holds the separator`;
  if (!fields.userID) return 'it has no userID';
  if (columnOf(fields.userID) === 'userID') return 'it repeats the header';
  const isAlone = cells.filter(Boolean).length === 1;
  const mayBeAlone = headings.filter(Boolean).length === 1 || EMAIL_ADDRESS.test(fields.userID);
  if (isAlone && !mayBeAlone) return `"${fields.userID}" stands alone. Is it a note, or has it another separator?`;
  for (const [column, value] of Object.entries(fields) as [Column, string][]) {
    const problem = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u.test(value)
      ? 'holds a line break or a control character'
      : (whyMisread(value, decoded) ?? checks[column](value));
    if (problem) return `the ${column} "${value}" ${problem}`;
  }
  return undefined;
}

const checks: Record<Column, (value: string) => string | undefined> = {
  userID(id) {
    if (id.length > limits.identifierLength) return `is longer than ${limits.identifierLength} characters`;
    if (EXCEL_NUMBER.test(id)) return 'was rounded by a spreadsheet. Format the column as text, and enter it again';
    if (hasInvisibleCharacter(id)) return 'holds an invisible character';
    return /[,;]|^\.\.?$|^[#=']/.test(id) ? 'looks like a note, a formula or several values' : undefined;
  },
  name(name) {
    if (name.length > limits.nameLength) return `is longer than ${limits.nameLength} characters`;
    const isFiller = /^(n\/a|null)$|^[#=]|^'.*'$/i.test(name) || !/\p{L}/u.test(name);
    return isFiller || EMAIL_ADDRESS.test(name) ? 'is not a name' : undefined;
  },
  email: (email) => (EMAIL_ADDRESS.test(email) ? undefined : 'is not one address in ASCII'),
  phone: (phone) =>
    PHONE_NUMBER.test(phone)
      ? undefined
      : 'is not a plus, a country code and a number, such as +31612345678. Excel drops the plus unless the column is text',
  language: () => undefined,
};
