import { expect, test } from 'vitest';
import { readPeople } from '../../cli/import/people.ts';

const HEADER = 'userID,name,email,phone';
const FILE = `${HEADER}\none,"Tëst, Šigner",one@example.com,+31612345678\ntwo,Test O’Signer,,\n`;
const PEOPLE = [
  { userID: 'one', name: 'Tëst, Šigner', email: 'one@example.com', phone: '+31612345678' },
  { userID: 'two', name: 'Test O’Signer' },
];

const separatedBy = (separator: string) => FILE.replace(/,(?! )/g, separator);
const western = (text: string) => Buffer.from(text.replace('Š', '\x8a').replace('’', '\x92'), 'latin1');
const read = (file: string | Buffer, encoding?: string) => readPeople(Buffer.from(file), encoding);

test.each(
  Object.entries({
    'as it is': FILE,
    'with a byte-order mark and CRLF': `\ufeff${FILE.replaceAll('\n', '\r\n')}`,
    'with CR alone': FILE.replaceAll('\n', '\r'),
    'with semicolons, in Windows-1252': western(separatedBy(';')),
    'as "Unicode text"': Buffer.from(`\ufeff${separatedBy('\t')}`, 'utf16le'),
    'in UTF-16BE without a mark': Buffer.from(FILE, 'utf16le').swap16(),
    'with a line that names the separator': `sep=;\n${separatedBy(';')}`,
    'with another header': FILE.replace(HEADER, '"USERID", Name ,E-mail,Phone'),
    'with a title and empty rows': `The "new" staff; 2026,,,\n\n${FILE.replaceAll('\n', '\n,,,\n \n')}`,
    'with empty columns': FILE.replace(/^(.+)$/gm, ',$1,,'),
    'with decomposed accents': FILE.normalize('NFD'),
    'with a phone as people type it': FILE.replace('+31612345678', "'+31 6 1234-5678"),
  }),
)('the file is read %s', (_, file) => expect(read(file).people.map(({ fields }) => fields)).toEqual(PEOPLE));

test('what was guessed or passed over is said, and lines count from the top', () => {
  const { people, warnings } = read(western(`Staff\n${FILE.replace('phone', 'phone,Room')}`));
  expect(people.map(({ line }) => line)).toEqual([3, 4]);
  expect(warnings.join()).toMatch(/title.*Staff.*"Room" is not used.*Windows-1252, which gives Tëst, Šigner/);
  const polish = Buffer.from(`${HEADER}\none,\xa3\xb3`, 'latin1');
  expect(read(polish, 'windows-1250').people[0].fields.name).toBe('Łł');
});

test('a file as a personnel system writes it is read, with a warning for what is dropped or doubtful', () => {
  const { people, warnings } = read(
    'userID,name,email,department,Team name,language\na,A,x@example.com,Sales,,en-GB\nb,B,X@example.com,,,pl',
  );
  expect(people.map(({ fields }) => fields)).toEqual([
    { userID: 'a', name: 'A', email: 'x@example.com', language: 'en' },
    { userID: 'b', name: 'B', email: 'X@example.com' },
  ]);
  expect(warnings.join('\n')).toMatch(
    /"department" is not used.*Line 3: the language "pl" is dropped.*Line 3: x@example.com is also the address of line 2/s,
  );
  const british = read(`${HEADER}\na,A,,+44 (0)20 7946 0000`);
  expect(british.people[0].fields.phone).toBe('+442079460000');
  expect(british.warnings).toEqual(['Line 2: the phone +44 (0)20 7946 0000 is taken as +442079460000.']);
});

test.each([
  ['userID,department\na,Sales', { userID: 'a' }],
  ['userID,First name,Last name,name\na,Test,Signer,Test Signer', { userID: 'a', name: 'Test Signer' }],
  ['userID,phone\na,+44 20\u20117946\u20130000', { userID: 'a', phone: '+442079460000' }],
])('%j is read', (file, fields) => expect(read(file).people[0].fields).toEqual(fields));

test.each([
  ['userID,Vorname,Name\na,Test,Signer', '"Vorname" is not one of'],
  ['one,Test Signer', 'No line names the column userID'],
  [HEADER, 'no people'],
  ['userID,name;email\none,a;b', 'mixes separators'],
  [`"${HEADER}"\n"one,Test,,"`, 'one cell'],
  ['userID,name,Name\none,a,b', 'name twice'],
  ['userID,name,mail\none,a,b', '"mail" is not one of'],
  [`${HEADER},Last name\none,Test,,,Signer`, '"Last name" is not one of'],
  [`a,Test,a@example.com,\n${FILE}`, 'Line 1 looks like a person'],
  [`${FILE}ONE,Test,,`, 'Line 4: it repeats the userID of line 2'],
  [`${FILE}${HEADER}`, 'repeats the header'],
  [`${FILE}Total,,,`, 'stands alone'],
  [`${FILE}x;Test;x@example.com;`, 'stands alone'],
  [`${FILE}x,Signer, Test,x@example.com,+31612345678`, 'under no heading'],
  [`${FILE}x,"Test,,`, 'never closed'],
  [`${FILE}x,Test,,31612345678`, 'Excel drops the plus'],
  [`${FILE}1.23E+11,Test,,`, 'rounded'],
  [`${FILE}x,"Test\nSigner",,`, 'line break'],
  [`${FILE}x,T?st,,`, 'lost a letter'],
  [`${FILE}x,TÃ«st,,`, 'lost a letter'],
  [Buffer.from(`${HEADER}\nx,T\x82st`, 'latin1'), 'does not look like Windows-1252'],
  [Buffer.from(`${HEADER}\rx,T\x9ast`, 'latin1'), '--encoding macintosh'],
  [`${FILE}x,Te\0st,,`, 'zero byte'],
  ['PK\x03\x04', 'spreadsheet'],
])('%j is refused: %s', (file, cause) => expect(() => read(file)).toThrow(cause));
