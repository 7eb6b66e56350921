import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withFiles } from '../tools/run.ts';
import { sampleCollection, sampleFont, trueTypeFont } from '../tools/sample-font.ts';
import { tailOf, withSignature } from './engine.ts';
import { kinds } from './kinds.ts';
import { drawingIn, showing, signAndListen } from './showing.ts';

const plain = kinds['a table'];
const squares = sampleFont('契約한');
const signWith = async (options) => withSignature(plain, { appearance: await showing(options) });
const fontsIn = (signed: Buffer) => [...new Set(tailOf(signed, plain).match(/(?<=\/BaseFont \/[A-Z]{6}\+)\S+/g))];

it('only the letters that are shown are embedded', async () => {
  const signed = await signWith({ reason: 'Συμφωνώ, согласен' });
  expect(fontsIn(signed)).toEqual(['DejaVuSans']);
  expect(signed.length - plain.length).toBeLessThan(15_000);
});

it.each([
  ['TrueType', trueTypeFont(), 'Agreed', ['DejaVuSerif']],
  ['OpenType', squares, '契', ['Squares', 'DejaVuSans']],
  ['a collection', sampleCollection('한'), '한', ['First', 'DejaVuSans']],
  ['a font whose name is PDF syntax', sampleFont('契', { name: 'A>>/B (c' }), '契', ['ABc', 'DejaVuSans']],
])('a font in %s draws its letters, and the built-in one the rest', async (_, font, reason, fonts) => {
  const signed = await signWith({ font, reason });
  expect([fontsIn(signed), drawingIn(signed).lines.at(-1)]).toEqual([fonts, `Reason: ${reason}`]);
});

it('a path can name one font of a collection', async () => {
  await withFiles({ 'both.ttc': sampleCollection('契') }, async (folder) => {
    const font = join(folder, 'both.ttc');
    expect(fontsIn(await signWith({ font: `${font}#Second`, reason: '契' }))).toContain('Second');
    await expect(showing({ font: `${font}#Third` })).rejects.toThrow('holds no Third, but First, Second');
  });
});

it('Chinese is wrapped although it has no spaces', async () => {
  const { lines } = drawingIn(await signWith({ font: sampleFont('契'), reason: '契'.repeat(50) }));
  expect([lines.length, lines.join('').match(/契/g).length]).toEqual([5, 50]);
});

it('a letter and its accent are put together', async () => {
  expect(drawingIn(await signWith({ reason: 'Z\u030ca\u0301k' })).lines).toContain('Reason: Žák');
});

it.each([
  ['契約', undefined, '"契" (U+5951) without a font that has it'],
  ['合同', squares, '"合" (U+5408) without a font that has it'],
  ['عقد', sampleFont('عقد'), '"ع" (U+0639), as its script joins or reorders letters'],
  ['חוזה', undefined, '"ח" (U+05D7), as its script'],
  ['करार', sampleFont('करार'), '"क" (U+0915), as its script'],
  ['\u1100', sampleFont('\u1100'), 'U+1100'],
  ['q\u0303', undefined, 'U+0303'],
  ['a\u202eb', undefined, 'U+202E'],
])('%j is refused rather than garbled', async (reason, font, shown) => {
  await expect(showing({ reason, font })).rejects.toThrow(`cannot show ${shown}`);
});

it('an organization that cannot be drawn is left out, with a warning', async () => {
  const { signed, warnings } = signAndListen(plain, {
    appearance: await showing({ subject: 'CN=Test Signer,O=契約' }),
  });
  expect(drawingIn(signed).lines).toEqual(['Signed by', 'Test Signer', '2026-07-01 12:00:00 UTC']);
  expect(warnings).toEqual([expect.stringContaining('leaves out the organization: it cannot show "契"')]);
});

it.each([
  ['The font is not a TrueType or OpenType font', Buffer.from('wOF2 and so on')],
  ['The font is cut short', trueTypeFont().subarray(0, 100_000)],
  ['The font is damaged', squares.subarray(0, 20)],
  ['has no outlines that a PDF can hold', Buffer.from(squares.toString('latin1').replace('CFF ', 'CBDT'), 'latin1')],
  ['has a licence that does not allow its letters to be embedded', sampleFont('契', { permissions: 2 })],
  ['The font is too large: the limit is 64 MB', Buffer.allocUnsafe(65 * 1024 * 1024)],
])('a font is refused: %s', async (message, font) => {
  await expect(showing({ font })).rejects.toThrow(message);
});

it('a font with any bytes changed is drawn with, or refused in words', async () => {
  const changes = fc.array(fc.tuple(fc.nat(squares.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(changes, async (edits) => {
    const font = Buffer.from(squares);
    for (const [at, byte] of edits) font[at] = byte;
    await signWith({ font, reason: '契' }).catch((error) => expect(error.reason).toBe('invalid_parameter'));
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
