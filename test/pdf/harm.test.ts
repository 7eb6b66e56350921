import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { dict, entry, name, numeral, ref } from '../../lib/formats/pdf/reading/values.ts';
import { prepareSignature } from '../../lib/formats/pdf/signing/prepare.ts';
import { pageAt } from '../../lib/formats/pdf/structure/pages.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { readBack } from '../../lib/formats/pdf/writing/read-back.ts';
import { Update } from '../../lib/formats/pdf/writing/update.ts';
import { writeUpdate } from '../../lib/formats/pdf/writing/write.ts';
import { buildPdf, replaced, textOf } from '../tools/pdf-builder.ts';
import { SAMPLE_TEXT, sampleObjects } from '../tools/sample-pdf.ts';
import { CONTENTS, numbersIn, open, ROOM, tailOf, withSignature } from './engine.ts';
import { kinds } from './kinds.ts';

describe('signing only appends', () => {
  it.each(Object.entries(kinds))('to a file with %s', (_, original) => {
    const { digest, embed, fieldName } = prepareSignature(bytesSource(original), ROOM);
    const signed = allBytes(embed(CONTENTS));
    const [{ byteRange, ...signature }] = listSignatures(bytesSource(signed));
    const [, gapStart, gapEnd, rest] = byteRange;

    expect(signed.subarray(0, original.length).equals(original)).toBe(true);
    expect(signature).toMatchObject({ fieldName, contents: CONTENTS, subFilter: 'ETSI.CAdES.detached' });
    expect(signed.toString('latin1', gapStart, gapEnd)).toBe(`<${CONTENTS.toString('hex').toUpperCase()}>`);
    expect(gapEnd + rest).toBe(signed.length);
    expect(digest).toEqual(
      createHash('sha256').update(signed.subarray(0, gapStart)).update(signed.subarray(gapEnd)).digest(),
    );

    const pdf = open(withSignature(signed));
    const page = pageAt(pdf, 1).dict;
    expect(pdf.data(entry(page, 'Contents')).toString()).toContain(SAMPLE_TEXT);
    expect(pdf.name(pdf.dict(pdf.dict(pdf.dict(page, 'Resources'), 'Font'), 'F1'), 'BaseFont')).toBe('Helvetica');
  });

  it.each([
    ['a table', [1, 3, 6, 7, 8, 9]],
    ['a /Size that is too low', [1, 3, 6, 7, 8, 9]],
    ['a stream that omits itself', [1, 3, 7, 8, 9, 10, 11]],
    ['/Prev a byte early', [1, 3, 7, 8, 9, 10]],
    ['an object that no section lists', [1, 3, 7, 8, 9, 10]],
    ['a reference to an object beyond /Size', [1, 3, 6, 8, 9, 10]],
    ['a form of its own', [3, 6, 7, 8, 9, 10]],
  ])('and in a file with %s writes the objects %j', (kind, numbers) => {
    expect(numbersIn(tailOf(withSignature(kinds[kind]), kinds[kind]))).toEqual(numbers);
  });

  it('and takes no number that a compressed object refers to', () => {
    const original = buildPdf({ ...sampleObjects(), 5: '<</Type/Font/ToUnicode 9 0 R>>' }, { form: 'packed' });
    expect(numbersIn(tailOf(withSignature(original), original))).toEqual([1, 3, 8, 10, 11, 12, 13]);
  });

  it('and leaves alone an array of annotations that other pages share', () => {
    const original = kinds['an array of annotations of its own'];
    expect(numbersIn(tailOf(withSignature(original), original))).not.toContain(6);
  });

  it.each(['table', 'packed'] as const)('and keeps the spelling of every value (%s)', (form) => {
    const values = ['0.123456789', '+17', '-.50', '4.', '007', '99999999999999999999', '/A#20b#2f', '/', 'null'];
    values.push('(a\\(b (nested) \\053\\\n\r\xff)', '<4 1a>', '[1.000000 [/x]]');
    const catalog = values.map((value, place) => `/K${place} ${value}`).join('\n');
    const original = buildPdf(sampleObjects({ catalog: `${catalog}\n/K0 1`, page: catalog }), { form });
    const tail = tailOf(withSignature(original), original);
    expect(tail.split(catalog)).toHaveLength(3);
    expect(tail).toContain(`${catalog}\n/K0 1\n`);
  });

  it('and carries over the trailer, but not what describes the old section', () => {
    const original = replaced(
      kinds['a hybrid'],
      '/XRefStm',
      '/Info 5 0 R/Lost[/File 9 0 R]/ID[(first)(second)]/XRefStm',
    );
    const [, trailer] = textOf(withSignature(original)).split('trailer').slice(-2);
    expect(trailer).toMatch(/\/Info 5 0 R\s\/Lost \[\/File null\].*\/ID \[\(first\) <\w{32}>\]/s);
    expect(trailer).not.toContain('XRefStm');
  });
});

describe('reading back refuses an update', () => {
  const original = buildPdf(sampleObjects({ catalog: '/Scale 0.123456/Order[1 2]' }), { trailer: '/Extra true' });
  const edit = (from: RegExp | string, to: string) => (tail) => replaced(tail, from, to);

  it.each([
    ['that rounds a number', 'object 1', (update) => update.set(update.pdf.catalog, 'Scale', numeral(0.1235))],
    ['that drops a key', 'object 1', ({ pdf }) => pdf.catalog.entries.splice(2, 1)],
    ['that shortens an array', 'object 1', ({ pdf }) => pdf.items(pdf.catalog, 'Order').pop()],
    ['that redirects a reference', 'object 1', (update) => update.set(update.pdf.catalog, 'Pages', ref(3))],
    [
      "that takes the number of the page's content",
      'object 4',
      ({ added }) => added.push({ id: ref(4), value: dict({}) }),
    ],
    ['that loses the older sections', 'object 2', () => {}, edit('/Prev', '/Pref')],
    ['that loses an entry of the trailer', 'its trailer', () => {}, edit('/Extra', '/Other')],
    ['whose bytes are not what was meant', 'object 1', () => {}, edit('/UseNone', '/UseNine')],
  ])('%s', (_, what, spoil, spoilBytes = (tail) => tail) => {
    const update = new Update(open(original));
    update.set(update.pdf.catalog, 'PageMode', name('UseNone'));
    expect(() => readBack(update.pdf, writeUpdate(update))).not.toThrow();
    spoil(update);
    const revision = writeUpdate(update);
    const spoilt = { ...revision, tail: spoilBytes(revision.tail) };
    expect(() => readBack(update.pdf, spoilt)).toThrow(`cannot be signed without harm: ${what} would change`);
  });
});
