import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { addsOnlySignatures } from '../../cli/approval/check-pdf.ts';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { prepareSignature } from '../../lib/formats/pdf/signing/prepare.ts';
import { labelsOf } from '../../lib/records/audit/labels.ts';
import { extension, facturae, ubl } from '../documents/invoices.ts';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { newPasskeySigner } from '../support/passkeys.ts';
import { prop } from '../support/show.ts';
import { fileOf, fromBase64, importChain, signDigests, signDoc } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { unique } from '../support/tenant.ts';
import { buildPdf, stream } from '../tools/pdf-builder.ts';
import { sampleObjects, samplePdf } from '../tools/sample-pdf.ts';
import { kmsCsc } from './command-line.ts';

const pki = await startStandInPki();
const tenant = useSandbox({ preferences: { timestampAuthority: { url: pki.tsaUrl } } });
const directory = useTemporaryDirectory();
const pdf = Buffer.from(await samplePdf());
const otherText = { 4: stream('BT /F1 18 Tf 72 760 Td (Another contract) Tj ET') };
const as = (signature_format, signed_envelope_property?, conformance_level?) => ({
  signature_format,
  signed_envelope_property,
  conformance_level,
});
let signer;

beforeAll(async () => {
  signer = await newPasskeySigner(tenant);
  await importChain(tenant, signer, pki.issue({ publicKey: signer.publicKey }).chainPem);
  return () => pki.close();
});

function saved(content) {
  const path = join(directory, unique('file'));
  writeFileSync(path, content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

async function sign(content, entry, { method = signDoc, approvedBy = 'sha256', terms = {} } = {}) {
  const file = fileOf(content, approvedBy);
  const documentDigests = [{ hash: file.hash, hashType: method === signDoc ? 'sodr' : 'sdr', ...terms }];
  const details = [{ type: 'credential', credentialID: signer.credentialID, documentDigests }];
  const answer = await ok(
    method(signer, await signer.approve({ authorization_details: JSON.stringify(details) }), [file], entry),
  );
  const signed = fromBase64((answer.DocumentWithSignature ?? answer.SignatureObject)[0]);
  return { record: await signer.lastSigned(), signed };
}

async function verify({ record, signed }, original?) {
  const more = original ? ['--original', saved(Buffer.from(original))] : [];
  const { code, stdout } = await kmsCsc(['verify-approval', saved(record), saved(signed), ...more]);
  return [code, stdout.trimEnd().split('\n').at(-1)];
}

const APPROVED = [0, expect.stringMatching(/is the approved one\.$/)];
const refused = (words) => [1, expect.stringContaining(words)];

/** The evidence of one approval, with the signature of another and a record that claims that they belong together. */
const crossed = (approval, other) => ({
  record: { ...approval.record, hashes: other.record.hashes },
  signed: other.signed,
});

test.each([
  [as('P', 'Certification', 'Ades-B-LTA'), pdf, buildPdf(sampleObjects({ text: 'Other' }))],
  [as('C', 'Attached'), pdf, 'other'],
  [as('X', 'Enveloped', 'Ades-B-LTA'), '<?xml version="1.0"?>\r\n<a b=\'1\'>é</a>\n', '<a/>'],
  [as('X', 'Enveloped'), '<a b="1" />', '<a/>'],
  [as('X', 'Enveloped'), ubl(), facturae()],
  [as('X', 'Enveloped'), facturae(), ubl()],
  [as('X', 'Enveloped'), Buffer.from(`\uFEFF${ubl(extension(''))}`, 'utf16le'), ubl()],
  [as('X', 'Enveloping'), 'bytes', 'other'],
  [as('J', 'Attached', 'Ades-B-T'), '{"n": 1}', '{"n": 2}'],
])('%j leads back to the approved file, and to no other', async (entry, content, otherContent) => {
  const [own, other] = [await sign(content, entry), await sign(otherContent, entry)];
  expect(await verify(own)).toEqual(APPROVED);
  expect(await verify({ ...own, signed: other.signed })).toEqual(refused('its hash was not approved'));
  expect(await verify(crossed(own, other))).toEqual(refused('another document'));
});

test.each(['C', 'X', 'J'])('a detached %s signature is checked with or without its file', async (format) => {
  const entry = as(format, 'Detached');
  const other = await sign('other', entry);
  for (const own of [await sign('text', entry), await sign('text', entry, { method: signDigests })]) {
    expect(await verify(own)).toEqual([0, expect.stringContaining('give --original')]);
    expect(await verify(own, 'text')).toEqual(APPROVED);
    expect(await verify(own, 'other')).toEqual(refused('was changed'));
    expect(await verify(crossed(own, other))).toEqual(refused('another document'));
  }
});

test('a detached signature needs its file when the approval used another hash algorithm', async () => {
  const own = await sign('text', as('C', 'Detached'), { approvedBy: 'sha512' });
  expect(await verify(own)).toEqual(refused('--original'));
  expect(await verify(own, 'text')).toEqual(APPROVED);
});

test('a parallel signature leads to the earlier one, which was approved', async () => {
  const [first, unrelated] = [await sign('text', as('C')), await sign('other', as('C'))];
  const second = await sign(first.signed, as('C', 'Parallel'), { terms: as('C', 'Parallel') });
  expect((await verify(second))[0]).toBe(1);
  expect((await verify(second, first.signed))[0]).toBe(0);
  expect((await verify(crossed(second, unrelated), first.signed))[0]).toBe(1);
});

test('a PDF that starts with the approved one but shows something else is not accepted', async () => {
  const own = await sign(pdf, as('P', 'Revision', 'Ades-B-LT'));
  const updated = await sign(buildPdf(otherText, {}, pdf), as('P'));
  expect(await verify(crossed(own, updated))).toEqual(refused('more than a signature'));
  expect(await verify({ ...own, signed: buildPdf(otherText, {}, own.signed) })).toEqual(refused('no signature covers'));
});

test('the terms are reported, a visible signature passes only under them, and the record must keep them', async () => {
  const terms = { ...as('P', 'Revision'), visible: { page: 'last' }, signed_props: [prop('Reason', 'Agreed')] };
  const own = await sign(pdf, terms, { terms: { ...terms, label: 'Lease.pdf' } });
  expect(await verify(own)).toEqual(APPROVED);
  expect(await verify(await sign(pdf, terms))).toEqual(refused('more than a signature'));
  const { stdout } = await kmsCsc(['verify-approval', saved(own.record), saved(own.signed)]);
  expect(stdout).toMatch(/format +PAdES, Revision.*reason +Agreed.*visible +{"page":"last".*shown +no.*not compared/s);
  expect(labelsOf(own.record)).toEqual(['Lease.pdf']);
  const [link] = own.record.documents;
  const changes = [{ documents: [{ ...link, shown: true }] }, { documents: [{ ...link, envelope: 'Certification' }] }];
  for (const change of changes) {
    expect((await kmsCsc(['verify-approval', saved({ ...own.record, ...change })])).stderr).toContain('does not agree');
  }
});

test('a record whose documents were changed is rejected', async () => {
  const { record } = await sign('text', as('C'));
  const [link] = record.documents;
  for (const documents of [
    undefined,
    [link, link],
    [{ ...link, hash: fileOf('other').hash }],
    [{ ...link, hashType: 'sdr' }],
  ]) {
    const { code, stderr } = await kmsCsc(['verify-approval', saved({ ...record, documents })]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('does not agree')]);
  }
});

test.each([
  ['a note', { 3: sampleObjects({ page: '/Annots[<</Subtype/FreeText/Rect[0 0 99 99]>>]' })[3] }],
  ['a visible signature', { 3: sampleObjects({ page: '/Annots[<</Subtype/Widget/FT/Sig/Rect[0 0 99 99]>>]' })[3] }],
  ['a script', { 1: sampleObjects({ catalog: '/OpenAction<</S/JavaScript/JS(1)>>' })[1] }],
  ['another font', { 5: '<</Type/Font/Subtype/Type1/BaseFont/Symbol>>' }],
  ['a turned page', { 3: sampleObjects({ page: '/Rotate 90' })[3] }],
])('an update with %s adds more than signatures', (_, objects) => {
  const signed = (bytes) =>
    allBytes(prepareSignature(bytesSource(bytes), { hash: 'sha256', reserve: 8 }).embed(Buffer.of()));
  expect(addsOnlySignatures(signed(pdf), pdf.length)).toBe(true);
  expect(addsOnlySignatures(signed(buildPdf(objects, {}, pdf)), pdf.length)).toBe(false);
});
