import { beforeAll, expect, test } from 'vitest';
import { limits } from '../../lib/basics/limits.ts';
import { fieldIn } from '../pdf/engine.ts';
import { drawingIn } from '../pdf/showing.ts';
import { useDeployment } from '../support/deployment.ts';
import { ok, refusal } from '../support/http.ts';
import { approveAndSign, fileOf, fromBase64, signDigests, signDoc } from '../support/sign-doc.ts';
import { buildPdf } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';

const tenant = useDeployment();
const form = fileOf(buildPdf(formObjects({ Buyer: '', Everything: '/Rect[0 700 595 1542]' })));
const box = { x: 10, y: 20, width: 200, height: 50 };
const reason = (text: string) => [{ attribute_name: 'Reason', attribute_value: Buffer.from(text).toString('base64') }];
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner({ multisign: limits.documents });
});

async function sign(entry) {
  const { DocumentWithSignature, warnings } = await approveAndSign(signer, [form], { signature_format: 'P', ...entry });
  return { signed: fromBase64(DocumentWithSignature[0]), warnings };
}

test('draws where and how it is asked to, and points out the empty fields', async () => {
  const visible = { page: 'last', box, lang: 'nl', timeZone: 'Asia/Kolkata' };
  const { signed, warnings } = await sign({ visible, signed_props: reason('Akkoord') });
  const { pdf, dict } = fieldIn(signed);
  expect(pdf.numbers(dict, 'Rect')).toEqual([10, 20, 210, 70]);
  expect(drawingIn(signed).lines.join('|')).toMatch(/^Ondertekend door\|.* UTC\+05:30\|Reden: Akkoord$/);
  expect(warnings).toEqual([expect.stringMatching(/^documents\[0\]: .*"Buyer", "Everything"/)]);
});

test('signs in a field, and draws there only when asked to', async () => {
  const results = [await sign({ field: 'Buyer', visible: false }), await sign({ field: 'Buyer', visible: true })];
  expect(results.map(({ signed }) => drawingIn(signed, 'Buyer').lines[0])).toEqual([undefined, 'Signed by']);
});

test('draws no higher than 150 points in a field as large as the page', async () => {
  const { signed } = await sign({ field: 'Everything', visible: true });
  expect(drawingIn(signed, 'Everything').content).toContain(' 146 l S');
});

test('draws in as many files as one request may hold', async () => {
  const files = Array.from({ length: limits.documents }, (_, place) =>
    fileOf(buildPdf(sampleObjects({ text: `${place}` }))),
  );
  const { DocumentWithSignature } = await approveAndSign(signer, files, { signature_format: 'P', visible: true });
  expect(drawingIn(fromBase64(DocumentWithSignature[limits.documents - 1])).lines[0]).toBe('Signed by');
});

test.each([
  ['image: there is no such member', { visible: { image: 'AAAA' } }],
  ['font: there is no such member', { visible: { font: '/etc/passwd' } }],
  ['[visible][box][height]: it must be at most 150 points', { visible: { box: { ...box, height: 800 } } }],
  ['[visible][lang]: it must be one of', { visible: { lang: 'pl' } }],
  ['[visible][timeZone]: it must be the IANA name', { visible: { timeZone: 'Madrid' } }],
  ['[visible]: it must be true, false or an object', { visible: 'yes' }],
  ['documents[0]: the PDF has no page 2', { visible: { page: 2 } }],
  ['documents[0]: the PDF has no field "Seller"', { field: 'Seller' }],
  ['documents[0]: A visible signature cannot show "契"', { visible: true, signed_props: reason('契約') }],
  ['only a PDF that is signed as PAdES', { visible: true, signature_format: 'C' }],
])('refuses and spends nothing: %s', async (message, entry) => {
  const SAD = await signer.sadFor([form]);
  const [status, , description] = await refusal(signDoc(signer, SAD, [form], { signature_format: 'P', ...entry }));
  expect([status, description]).toEqual([400, expect.stringContaining(message)]);
  await ok(signDoc(signer, SAD, [form], { signature_format: 'P' }));
});

test('refuses to draw on a digest', async () => {
  const answer = signDigests(signer, await signer.sadFor([form]), [form], { signature_format: 'P', visible: true });
  expect((await refusal(answer))[2]).toContain('only a PDF that is signed as PAdES');
});
