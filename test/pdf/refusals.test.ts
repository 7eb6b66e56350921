import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isRefusal } from '../../lib/basics/errors.ts';
import { pdfLimits } from '../../lib/formats/pdf/reading/refusals.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { buildPdf, lastSection, latin1, replaced, textOf } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { CONTENTS, withSignature } from './engine.ts';
import { inflatingTo, kinds, withObjectStream } from './kinds.ts';

const plain = kinds['a table'];
const updated = kinds['an update'];
const withObjects = (objects, catalog = '') => buildPdf({ ...sampleObjects({ catalog }), ...objects });
const chainOf = (count: number, body: (next: number) => string) =>
  Object.fromEntries(Array.from({ length: count }, (_, place) => [6 + place, body(7 + place)]));

function manySections() {
  let text = textOf(plain);
  for (let count = 0, previous = lastSection(plain); count < pdfLimits.sections; count++) {
    const start = text.length;
    text += `xref\ntrailer\n<</Size 6/Root 1 0 R/Prev ${previous}>>\nstartxref\n${start}\n%%EOF\n`;
    previous = start;
  }
  return latin1(text);
}

function fieldsSharing(entries: string, shared: string) {
  return withObjects({ 6: shared }, `/AcroForm<</Fields[${`<</T(a)${entries}>>`.repeat(1000)}]>>`);
}

describe('a refusal names its cause', () => {
  it.each([
    ['the file is empty', () => Buffer.alloc(0)],
    ['the file is not a PDF', () => Buffer.from('Dear Test Signer')],
    ['is truncated', () => plain.subarray(0, -40)],
    ['is truncated', () => withSignature(plain).subarray(0, plain.length + 200)],
    ['has 14 bytes before its header', () => Buffer.concat([Buffer.from('HTTP/1.1 200\r\n'), plain])],
    ['does not say where its cross-reference section is', () => Buffer.from('%PDF-1.7\n%%EOF\n')],
    ['at byte 9999 cannot be read, as there is none', () => replaced(plain, /startxref\n\d+/, 'startxref\n9999')],
    [
      'there is none at that place',
      () => replaced(kinds['object streams'], /(?<=startxref\n)\d+/, (at) => Number(at) + 2),
    ],
    ['at byte 15 cannot be read, as another object is', () => replaced(updated, /\/Prev \d+/, '/Prev 15')],
    ['/Prev .* leads nowhere', () => replaced(updated, /\/Prev \d+/, '/Prev 0')],
    ['/Prev .* leads nowhere', () => replaced(updated, /\/Prev \d+/, '/Prev -5')],
    ['at byte 9999 cannot be read', () => replaced(kinds['a hybrid'], /\/XRefStm \d+/, '/XRefStm 9999')],
    ['an entry is malformed', () => replaced(updated, '00000 n', '00000 x')],
    ['fewer entries than it says', () => replaced(kinds['a cross-reference stream'], '/Index[0 1', '/Index[0 9')],
    ['sections form a loop', () => replaced(updated, /\/Prev \d+/, `/Prev ${lastSection(updated)}`)],
    ['object 1 .* is not where the cross-reference section says', () => buildPdf(sampleObjects(), { drift: 40 })],
    ['object 3 .* a string does not end', () => withObjects({ 3: '<</Remark((>>' })],
    ['compressed data is corrupt', () => withObjectStream('nonsense', '/Filter/FlateDecode')],
    ['the filter "LZWDecode", which is not supported', () => withObjectStream('', '/Filter/LZWDecode')],
    ['"Signature1", which covers bytes beyond the file\'s end', () => withSignature(plain).subarray(0, -1)],
    ['has no catalog', () => withObjects({ 1: '[]' })],
    ['has no pages', () => withObjects({ 2: '<</Type/Pages/Kids[]/Count 0>>' })],
    ['a page is missing', () => withObjects({ 2: '<</Type/Pages/Kids[99 0 R 3 0 R]>>' })],
    ['pages form a loop', () => withObjects({ 2: '<</Type/Pages/Kids[2 0 R]>>' })],
    ['/Annots is of the wrong type', () => buildPdf(sampleObjects({ page: '/Annots 5 0 R' }))],
    ['100 levels of nesting', () => withObjects({}, `/Deep${'['.repeat(100_000)}`)],
    ['100 levels of nesting', () => withObjects({ 6: '6 0 R' }, '/AcroForm 6 0 R')],
    [
      '100 levels of nesting',
      () =>
        withObjects(
          chainOf(200, (next) => `<</Kids[${next} 0 R]>>`),
          '/AcroForm<</Fields[6 0 R]>>',
        ),
    ],
    ['100 levels of nesting', () => withObjectStream('', '/Filter 1 0 R')],
    ['2000 cross-reference sections', manySections],
    ['2000000 cross-reference entries', () => replaced(plain, 'xref\n0 1', 'xref\n0 999999999')],
    ['2000000 cross-reference entries', () => replaced(kinds['object streams'], '/Index[0 1', '/Index[0 999999999')],
    ["8388607 for an object's number", () => replaced(plain, '/Size 6', '/Size 999999999999')],
    ['64 MiB for one object', () => withObjectStream(inflatingTo(pdfLimits.objectBytes + 1), '/Filter/FlateDecode')],
    ['2000000 values', () => withObjectStream('', '/N 999999999/First 0')],
    ['30000000 steps', () => fieldsSharing('/Kids 6 0 R', `[${'0 '.repeat(100_000)}]`)],
    ['256 MiB of structure', () => fieldsSharing('/FT/Sig/V 6 0 R', `<</Contents(${'x'.repeat(1_000_000)})>>`)],
    ['characters for the name of a field', () => buildPdf(formObjects({ ['x'.repeat(5000)]: '' }))],
  ])('%#: %s', (cause, make) => {
    const message = expect.stringMatching(cause);
    expect(() => withSignature(make())).toThrow(expect.objectContaining({ reason: 'invalid_parameter', message }));
  });
});

describe('a file that is changed at random is signed or refused, and nothing else', () => {
  const seeds = [...Object.values(kinds).filter(({ length }) => length < 5000), withSignature(kinds['a hybrid'])];
  const words = '<< >> [ ] ( ) \\ % / R obj stream endstream xref null -1 0 1 3 6 1.5 99999999999'.split(' ');
  words.push(
    ' 1 0 R',
    ' 3 0 R',
    ' 6 0 R',
    '/Prev 9',
    '/Kids[2 0 R]',
    '/AcroForm 3 0 R',
    '/Encrypt 5 0 R',
    '/Perms 2 0 R',
  );
  const edits = fc.array(fc.tuple(fc.nat(5000), fc.constantFrom(...words), fc.boolean()), {
    minLength: 1,
    maxLength: 3,
  });
  const numRuns = Number(process.env.PDF_FUZZ_RUNS ?? 1500);

  function edited(text: string, changes: [number, string, boolean][]) {
    return changes.reduce((result, [place, word, overwrites]) => {
      const at = place % result.length;
      return result.slice(0, at) + word + result.slice(overwrites ? at + word.length : at);
    }, text);
  }

  function judge(file: Buffer, outcomes: Set<string>) {
    try {
      const signed = withSignature(file);
      expect(signed.subarray(0, file.length).equals(file)).toBe(true);
      expect(listSignatures(bytesSource(signed)).at(-1)?.contents).toEqual(CONTENTS);
      outcomes.add('signed');
    } catch (error) {
      if (!isRefusal(error, 'invalid_parameter')) throw error;
      outcomes.add('refused');
    }
  }

  it('in its bytes', () => {
    const outcomes = new Set<string>();
    const property = fc.property(fc.constantFrom(...seeds), edits, (seed, changes) =>
      judge(latin1(edited(textOf(seed), changes)), outcomes),
    );
    fc.assert(property, { seed: 11, numRuns });
    expect(outcomes.size).toBe(2);
  });

  it('in its objects, with sound cross-references', () => {
    const outcomes = new Set<string>();
    const objects = formObjects({ Buyer: '/Lock<</Action/All>>' });
    const form = fc.constantFrom('table' as const, 'packed' as const);
    const property = fc.property(fc.constantFrom(1, 2, 3, 6), edits, form, (number, changes, form) =>
      judge(buildPdf({ ...objects, [number]: edited(objects[number], changes) }, { form }), outcomes),
    );
    fc.assert(property, { seed: 11, numRuns: numRuns / 2 });
    expect(outcomes.size).toBe(2);
  });
});
