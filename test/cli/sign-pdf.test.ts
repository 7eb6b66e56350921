import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, it } from 'vitest';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { fieldIn } from '../pdf/engine.ts';
import { drawingIn } from '../pdf/showing.ts';
import { buildPdf } from '../tools/pdf-builder.ts';
import { sampleFont } from '../tools/sample-font.ts';
import { transparentPng } from '../tools/sample-images.ts';
import { formObjects } from '../tools/sample-pdf.ts';
import { useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();

beforeEach(() => {
  writeFileSync('form.pdf', buildPdf(formObjects({ Buyer: '' })));
  tenant.logs.length = 0;
});

it('certifies in a field, visibly', async () => {
  await json('sign', 'form.pdf', '--field', 'Buyer', '--certify', '--visible');
  const signed = readFileSync('form.signed.pdf');
  expect(listSignatures(bytesSource(signed))).toMatchObject([{ fieldName: 'Buyer', docMdp: 2 }]);
  expect(signed.includes('+DejaVuSans')).toBe(true);
});

it('takes a page or a box to mean that the signature is visible', async () => {
  await json('sign', 'form.pdf', '--page', 'last', '--box', '72, 72,200.5,50');
  const { pdf, dict } = fieldIn(readFileSync('form.signed.pdf'));
  expect(pdf.numbers(dict, 'Rect')).toEqual([72, 72, 272.5, 122]);
});

it('takes an image, a font, a language and a time zone, and points out the empty field', async () => {
  writeFileSync('logo.png', transparentPng);
  writeFileSync('squares.otf', sampleFont('契'));
  const style = '--image logo.png --font squares.otf --lang de --time-zone Asia/Tokyo --reason 契';
  const { code, stderr } = await cli('sign', 'form.pdf', ...style.split(' '));
  const { lines, content } = drawingIn(readFileSync('form.signed.pdf'));
  expect([code, lines.join('|')]).toEqual([0, expect.stringMatching(/^Signiert von\|.* UTC\+09:00\|Grund: 契$/)]);
  expect(content).toContain('/Picture Do');
  expect(stderr).toMatch(/^warning: form.pdf: .*an empty signature field: "Buyer"/m);
});

it.each([
  ['--image form.pdf', 'The image form.pdf is neither a PNG nor a JPEG'],
  ['--font form.pdf', 'The font form.pdf is not a TrueType or OpenType font'],
  ['--lang pl', 'must be one of en, es, nl, de, fr'],
  ['--time-zone Madrid', 'such as Europe/Madrid'],
  ['--field Seller', 'form.pdf: the PDF has no field "Seller". It can be signed in "Buyer"'],
  ['--field Buyer --page 1', "cannot be used with option '--field"],
  ['--page 0', 'a number from 1 up'],
  ['--page 2', 'has no page 2'],
  ['--box 1,2,3', 'four numbers'],
  ['--box 1,2,0,4', 'four numbers'],
  ['--visible --reason 契約', 'cannot show "契"'],
])('refuses %s before it asks for an approval', async (words, message) => {
  const { code, stderr } = await cli('sign', 'form.pdf', ...words.split(' '));
  expect(stderr).toContain(message);
  expect([code, existsSync('form.signed.pdf')]).toEqual([2, false]);
  expect(tenant.logs.filter(({ message }) => /authorize$/.test(message))).toEqual([]);
});
