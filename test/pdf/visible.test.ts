import { describe, expect, it } from 'vitest';
import { entry, ref } from '../../lib/formats/pdf/reading/values.ts';
import { pageAt } from '../../lib/formats/pdf/structure/pages.ts';
import { buildPdf } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { conforming } from '../tools/sample-standards.ts';
import { fieldIn, numbersIn, tailOf, withSignature } from './engine.ts';
import { kinds } from './kinds.ts';
import { drawingIn, showing } from './showing.ts';

const appearance = await showing();
const box = { x: 10, y: 20, width: 200, height: 50 };
const plain = kinds['a table'];

describe('a visible signature', () => {
  it.each([
    ['', [10, 20, 210, 70], [1, 0]],
    ['/Rotate 90', [525, 10, 575, 210], [0, 1]],
    ['/Rotate 180', [385, 772, 585, 822], [-1, 0]],
    ['/Rotate -90', [20, 632, 70, 832], [0, -1]],
    ['/CropBox[500 700 100 200]', [110, 220, 310, 270], [1, 0]],
    ['/UserUnit 2', [5, 10, 105, 35], [1, 0]],
  ])('stands upright where it was asked for, on a page with "%s"', (page, corners, direction) => {
    const { pdf, dict } = fieldIn(
      withSignature(buildPdf(sampleObjects({ page })), { appearance: { ...appearance, box } }),
    );
    expect(pdf.numbers(dict, 'Rect')).toEqual(corners);
    expect(pdf.numbers(pdf.dict(pdf.dict(dict, 'AP'), 'N'), 'Matrix').slice(0, 2)).toEqual(direction);
    expect(pdf.numbers(pdf.dict(pdf.dict(dict, 'AP'), 'N'), 'BBox')).toEqual([0, 0, 200, 50]);
  });

  it.each([2, 'last'] as const)('goes on page %s', (page) => {
    const pages = {
      2: '<</Type/Pages/Kids[3 0 R 6 0 R]/Count 2/MediaBox[0 0 595 842]>>',
      6: '<</Type/Page/Parent 2 0 R>>',
    };
    const { pdf, dict } = fieldIn(
      withSignature(buildPdf({ ...sampleObjects(), ...pages }), { appearance: { ...appearance, page } }),
    );
    expect([1, 2].map((number) => pdf.items(pageAt(pdf, number).dict, 'Annots'))).toEqual([[], [dict.owner]]);
    expect(pdf.numbers(dict, 'Rect')).toEqual([351, 24, 571, 84]);
  });

  it.each([
    [undefined, undefined, 'Signed by', '2026-07-01 12:00:00 UTC', 'Reason: OK', 'Location: Lyon'],
    ['es', 'Europe/Madrid', 'Firmado por', '2026-07-01 14:00:00 UTC+02:00', 'Motivo: OK', 'Lugar: Lyon'],
    ['nl', 'America/St_Johns', 'Ondertekend door', '2026-07-01 09:30:00 UTC-02:30', 'Reden: OK', 'Plaats: Lyon'],
    ['de-AT', 'pacific/auckland', 'Signiert von', '2026-07-02 00:00:00 UTC+12:00', 'Grund: OK', 'Ort: Lyon'],
    ['FR', 'Africa/Dakar', 'Signé par', '2026-07-01 12:00:00 UTC', 'Motif : OK', 'Lieu : Lyon'],
  ])('speaks %s in the zone %s', async (lang, timeZone, lead, ...details) => {
    const shown = await showing({ subject: 'CN=Test Signer,O=Example', reason: 'OK', city: 'Lyon', lang, timeZone });
    const { lines } = drawingIn(withSignature(plain, { appearance: shown }));
    expect(lines).toEqual([lead, 'Test Signer', 'Example', ...details]);
  });

  it.each([
    ['/Rect[50 50 70 250]/MK<</R 90>>', '', [0, 1]],
    ['/Rect[50 50 70 250]/MK<</R 270>>', '', [0, -1]],
    ['/Rect[50 50 70 250]/MK<</R 90>>', '/Rotate 90', [0, 1]],
    ['/Rect[50 50 250 70]/MK<</R 90>>', '', [1, 0]],
  ])('runs along the line of a field with "%s" on a page with "%s"', (Buyer, page, direction) => {
    const signed = withSignature(buildPdf(formObjects({ Buyer }, page)), { field: 'Buyer', appearance });
    const { pdf, form } = drawingIn(signed, 'Buyer');
    expect([pdf.numbers(form, 'Matrix').slice(0, 2), pdf.numbers(form, 'BBox')]).toEqual([direction, [0, 0, 200, 20]]);
  });

  it.each([
    ['CN=Alexandra Montgomery', 80, 12],
    ['CN=alexandra.montgomery@department.example.com', 64, 60],
  ])('still shows %s and the time in %i by %i points', async (subject, width, height) => {
    const shown = await showing({ subject, lang: 'nl', box: { ...box, width, height } });
    const text = drawingIn(withSignature(plain, { appearance: shown })).lines.join('');
    expect(text).toContain(subject.slice('CN='.length));
    expect(text).toContain('12:00:00');
  });

  it("names a seal's organization once", async () => {
    const { description } = await showing({ subject: 'CN=Example,O=Example' });
    expect(description).toBe('Signed by Example. 2026-07-01 12:00:00 UTC');
  });

  it.each([
    [{ lang: 'pl' }, 'must be one of en, es, nl, de, fr'],
    [{ timeZone: 'Europe/Atlantis' }, 'must be the IANA name of a time zone'],
    [{ page: 1.5 }, 'a number from 1 up'],
    [{ box: { ...box, x: '10' } }, 'must have the numbers x, y'],
  ])('is refused with %j', async (options, message) => {
    await expect(showing(options)).rejects.toThrow(message);
  });

  it.each([
    ['has no page 2: its last is page 1', plain, { page: 2 }],
    ['not within the page, which is 595 by 842 points', plain, { box: { ...box, x: 400 } }],
    ['does not fit its box', plain, { box: { ...box, width: 20, height: 10 } }],
    ['"Buyer" is invisible', buildPdf(formObjects({ Buyer: '/Rect[0 0 0 0]' })), {}, 'Buyer'],
  ])('is refused: %s', (cause, pdf, place, field?) => {
    expect(() => withSignature(pdf, { field, appearance: { ...appearance, ...place } })).toThrow(cause);
  });
});

describe('in a tagged file', () => {
  const tagged = buildPdf({
    ...sampleObjects({ catalog: '/StructTreeRoot 6 0 R' }),
    6: '<</Type/StructTreeRoot/K 7 0 R/ParentTree<</Kids[9 0 R]>>>>',
    7: '<</S/Document/P 6 0 R/K 8 0 R>>',
    8: '<</S/P/P 7 0 R>>',
    9: '<</Limits[0 4]/Nums[0[8 0 R]4[]]>>',
  });

  it('a visible signature gets a tag and a description', () => {
    const { pdf, dict } = fieldIn(withSignature(tagged, { appearance }));
    const [paragraph, tag] = pdf.items(pdf.asDict(ref(7)), 'K');
    const leaf = pdf.asDict(ref(9));
    expect([paragraph, pdf.name(pdf.asDict(tag), 'S')]).toEqual([ref(8), 'Form']);
    expect([entry(pdf.asDict(tag), 'Alt'), entry(dict, 'Contents')].map((text) => pdf.text(text))).toEqual(
      Array(2).fill('Signed by Łukasz Žák. 2026-07-01 12:00:00 UTC'),
    );
    expect(pdf.dict(pdf.dict(pdf.asDict(tag), 'K'), 'Obj')).toBe(dict);
    expect([pdf.number(dict, 'StructParent'), pdf.numbers(leaf, 'Limits'), pdf.items(leaf, 'Nums').at(-1)]).toEqual([
      5,
      [0, 5],
      tag,
    ]);
    expect([pdf.text(entry(dict, 'TU')), pdf.name(pageAt(pdf, 1).dict, 'Tabs')]).toEqual([appearance.description, 'S']);
  });

  it('another tab order gives way only in PDF/UA-1, which allows no other', () => {
    const orders = (['UA-1', 'UA-2'] as const).map((flavour) => {
      const { pdf } = fieldIn(
        withSignature(conforming(flavour, { more: { 3: '<</Type/Page/Parent 2 0 R/Tabs/W>>' } })),
      );
      return pdf.name(pageAt(pdf, 1).dict, 'Tabs');
    });
    expect(orders).toEqual(['S', 'W']);
  });

  it('the tags that an earlier signature covers stay as they are', () => {
    const once = withSignature(tagged);
    const rewritten = numbersIn(tailOf(withSignature(once, { appearance }), once));
    expect(rewritten.filter((number) => number >= 6 && number <= 9)).toEqual([]);
  });
});
