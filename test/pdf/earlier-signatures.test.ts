import { expect, it } from 'vitest';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { prepareTimestamp } from '../../lib/formats/pdf/signing/prepare.ts';
import { appendValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { buildPdf, lastSection, replaced, stream } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { conforming } from '../tools/sample-standards.ts';
import { CONTENTS, fieldIn, numbersIn, open, ROOM, tailOf, withSignature } from './engine.ts';
import { frontSection, kinds } from './kinds.ts';
import { showing, signAndListen } from './showing.ts';

const appearance = await showing();
const signedWith = (lock: string) => buildPdf(formObjects({ Seal: `/V<<>>/Lock<<${lock}>>` }));
const stamped = (pdf: Buffer) => allBytes(prepareTimestamp(bytesSource(pdf), ROOM).embed(CONTENTS));

function signedAndLinearized() {
  const file = frontSection(formObjects({ Author: '/V<</ByteRange[0 0 0 LENGTH]>>' }));
  return replaced(file, 'LENGTH', String(file.length).padEnd(6));
}

it.each([
  ['linearized around the signature "Author"', signedAndLinearized(), {}],
  ['certified or sealed', withSignature(kinds['a table'], { certify: true }), { appearance }],
  ['certified or sealed', signedWith('/Action/Include/Fields[(Seal)]/P 3'), { appearance }],
  ['has all its fields locked', signedWith('/Action/All'), {}],
  ['PDF/UA demands a change', withSignature(conforming('UA-1')), { appearance }],
])('where only pyHanko would object, the file is signed with a warning: %s', (cause, file, options) => {
  expect(signAndListen(file, options).warnings).toEqual([expect.stringMatching(`${cause}.*pyHanko`)]);
});

it.each([
  ['an unsigned linearized file', frontSection(), {}],
  ['an invisible signature after a seal', signedWith('/Action/Include/Fields[(Seal)]/P 3'), {}],
  ['a lock on another field', signedWith('/Action/Include/Fields[(Price)]'), { appearance }],
  [
    'an invisible signature in signed PDF/UA',
    withSignature(conforming('UA-1'), { appearance: { ...appearance, page: 2 } }),
    {},
  ],
])('there is no warning for %s', (_, file, options) => {
  expect(signAndListen(file, options).warnings).toEqual([]);
});

it('an offset that is a byte early is repeated after a signature, and otherwise corrected', () => {
  const early = (pdf: Buffer) => replaced(pdf, /\d+(?=\n%%EOF\n$)/, String(lastSection(pdf) - 1));
  const corrections = [signedWith(''), kinds['a table']].map(early).map((file) => {
    const pdf = open(withSignature(file));
    return pdf.number(pdf.xref.newest.trailer, 'Prev') - lastSection(file);
  });
  expect(corrections).toEqual([0, 1]);
});

it('validation data does not extend an array that an earlier signature shares', () => {
  const store = { 6: '<</Certs 7 0 R/VRI<</AB<</Cert 7 0 R>>>>>>', 7: '[8 0 R]', 8: stream('old') };
  const file = buildPdf({ ...sampleObjects({ catalog: '/DSS 6 0 R' }), ...store });
  const data = { certificates: [Buffer.from('new')], ocspResponses: [], crls: [] };
  const extended = allBytes(appendValidationData(bytesSource(file), data));
  const pdf = open(extended);
  expect(pdf.items(pdf.dict(pdf.catalog, 'DSS'), 'Certs').map((item) => String(pdf.data(item)))).toEqual([
    'old',
    'new',
  ]);
  expect(numbersIn(tailOf(extended, file))).toEqual([6, 9]);
});

it('a time stamp gets an empty drawing only in PDF/A-1', () => {
  const drawn = (['A-1a', 'A-1b', 'A-2b'] as const).map((flavour) => {
    const { pdf, dict } = fieldIn(stamped(withSignature(conforming(flavour))), 'Timestamp1');
    return !!pdf.get(dict, 'AP');
  });
  expect(drawn).toEqual([true, true, false]);
});

it('metadata that cannot be read is no reason to refuse a time stamp', () => {
  const file = conforming('A-1b', { more: { 5: stream('', '/Filter/LZWDecode') } });
  expect(fieldIn(stamped(file), 'Timestamp1').signature).toBeDefined();
});
