import { describe, expect, it } from 'vitest';
import { entry, ref } from '../../lib/formats/pdf/reading/values.ts';
import { buildPdf, stream } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { fieldIn, withSignature } from './engine.ts';
import { kinds } from './kinds.ts';
import { drawingIn, showing, signAndListen } from './showing.ts';

const appearance = await showing();
const plain = kinds['a table'];

function rectangleIn(signed: Buffer, name?: string) {
  const { pdf, dict } = fieldIn(signed, name);
  return pdf.numbers(dict, 'Rect');
}

describe('a signature without a box', () => {
  it.each([
    ['', ['351,24,571,84', '123,24,343,84', '351,92,571,152']],
    ['/Rotate 90', ['511,598,571,818', '511,370,571,590', '511,142,571,362']],
    ['/Rotate 180', ['24,758,244,818', '252,758,472,818', '24,690,244,750']],
    ['/Rotate 270/CropBox[100 100 500 500]', ['124,124,184,344', '192,124,252,344', '260,124,320,344']],
  ])('keeps clear of earlier ones on a page with "%s"', (page, expected) => {
    const thrice = expected.reduce((file) => withSignature(file, { appearance }), buildPdf(sampleObjects({ page })));
    expect([1, 2, 3].map((number) => String(rectangleIn(thrice, `Signature${number}`)))).toEqual(expected);
  });

  it.each([
    ['a text field', '/FT/Tx/Rect[400 30 560 50]', 172],
    ['no hidden field', '/FT/Tx/Rect[400 30 560 50]/F 2', 351],
    ['no field that fills the page', '/FT/Tx/Rect[0 0 595 842]', 351],
  ])('keeps clear of %s', (_, Remark, left) => {
    const { signed, warnings } = signAndListen(buildPdf(formObjects({ Remark })), { appearance });
    expect([rectangleIn(signed).slice(0, 2), warnings]).toEqual([[left, 24], []]);
  });

  it('is smaller on a small page, and overlaps with a warning where no place is free', () => {
    const once = withSignature(buildPdf(sampleObjects({ page: '/CropBox[0 0 200 100]' })), { appearance });
    expect(rectangleIn(once)).toEqual([10, 10, 190, 70]);
    expect(signAndListen(once, { appearance }).warnings).toEqual([
      expect.stringContaining('overlaps another signature'),
    ]);
  });
});

it('a visible signature in a new field points out the empty ones that could be signed', () => {
  const form = buildPdf(formObjects({ Buyer: '', Seller: '', Hidden: '/Rect[0 0 0 0]', Closed: '/Ff 1' }));
  expect(signAndListen(form, { appearance }).warnings).toEqual([
    expect.stringContaining('has empty signature fields: "Buyer", "Seller". '),
  ]);
  expect([{}, { appearance, field: 'Buyer' }].flatMap((options) => signAndListen(form, options).warnings)).toEqual([]);
});

it('a box beside a field draws a warning', () => {
  const placed = { ...appearance, box: { x: 0, y: 0, width: 200, height: 50 } };
  const { signed, warnings } = signAndListen(buildPdf(formObjects({ Buyer: '' })), {
    field: 'Buyer',
    appearance: placed,
  });
  expect([rectangleIn(signed, 'Buyer'), warnings]).toEqual([[72, 600, 292, 660], [expect.stringContaining('ignored')]]);
});

describe("on a form's line of 12 points", () => {
  const form = buildPdf(formObjects({ Buyer: '/Rect[72 100 277 112]' }));
  const sign = async (reason: string) =>
    signAndListen(form, { field: 'Buyer', appearance: await showing({ subject: 'CN=Test Signer,O=Example', reason }) });

  it('the details stand beside the name', async () => {
    const { signed, warnings } = await sign('Approved');
    const lines = ['Test Signer', 'Example · 2026-07-01 12:00:00 UTC · Reason: Approved'];
    expect([drawingIn(signed, 'Buyer').lines, warnings]).toEqual([lines, []]);
  });

  it('what finds no room is left out, with a warning', async () => {
    const { signed, warnings } = await sign('Approved again and again. '.repeat(20));
    expect(drawingIn(signed, 'Buyer').lines).toEqual(['Test Signer', 'Example · 2026-07-01 12:00:00 UTC']);
    expect(warnings).toEqual(['the visible signature has no room to show the reason']);
  });
});

describe('a signature that must hide nothing', async () => {
  const bounded = { ...(await showing({ reason: 'Word '.repeat(199) })), mustHideNothing: true };

  it('keeps to a corner of a field that fills the page, and fills nothing but letters', () => {
    const form = buildPdf(formObjects({ Buyer: '/Rect[0 0 595 842]' }));
    const { content } = drawingIn(withSignature(form, { field: 'Buyer', appearance: bounded }), 'Buyer');
    const heights = [...content.matchAll(/(\S+) (?:Td|l)\b/g)].map(([, y]) => Number(y));
    expect([heights.length > 10, Math.max(...heights) <= 150]).toEqual([true, true]);
    expect(content).not.toMatch(/\s(re|f|B|Do)\s/);
  });

  it('lies over what the empty field showed', () => {
    const cover = stream('1 g 0 0 10 10 re f', '/Subtype/Form/BBox[0 0 10 10]/Matrix[2 0 0 2 5 5]');
    const form = buildPdf({ ...formObjects({ Buyer: '/AP<</N 7 0 R>>' }), 7: cover });
    const { content, objects } = drawingIn(withSignature(form, { field: 'Buyer', appearance: bounded }), 'Buyer');
    expect(content).toBe('q 11 0 0 3 -55 -15 cm /Lower Do Q\nq 1 0 0 1 0 0 cm /Upper Do Q');
    expect(entry(objects, 'Lower')).toEqual(ref(7));
  });

  it('takes at most a third of the height of a small page', () => {
    const slip = buildPdf(sampleObjects({ page: '/CropBox[0 0 400 150]' }));
    const box = { x: 0, y: 0, width: 400, height: 150 };
    expect(drawingIn(withSignature(slip, { appearance: { ...bounded, box } })).content).toContain(' 47.5 l S');
    expect(drawingIn(withSignature(plain, { appearance: { ...bounded, box } })).content).toContain(' 146 l S');
  });
});
