import { describe, expect, it } from 'vitest';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { entry } from '../../lib/formats/pdf/reading/values.ts';
import { appendValidationData, readValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { buildPdf, textOf } from '../tools/pdf-builder.ts';
import { sampleObjects } from '../tools/sample-pdf.ts';
import { encryptions, FILE_ID } from './encryptions.ts';
import { CONTENTS, fieldIn, tailOf, withSignature } from './engine.ts';

function encrypted(kind: keyof typeof encryptions, from: string | RegExp = '', to = '') {
  const { dictionary, language } = encryptions[kind];
  const objects = { ...sampleObjects({ catalog: `/Lang${language}` }), 6: dictionary.replace(from, to) };
  return buildPdf(objects, { trailer: `/Encrypt 6 0 R/ID[${FILE_ID}${FILE_ID}]` });
}

describe.each(Object.keys(encryptions))('a file that is encrypted with %s', (kind) => {
  it('is signed if it opens without a password, and all new text is encrypted but for the signature', () => {
    const original = encrypted(kind);
    const signed = withSignature(original, { reason: 'Approved' });
    const { pdf, signature } = fieldIn(signed);
    expect(pdf.text(entry(pdf.catalog, 'Lang'))).toBe('en-GB');
    expect(pdf.text(entry(signature, 'Reason'))).toBe('Approved');
    expect(tailOf(signed, original)).not.toMatch(/Approved|417070726F766564|Signature1/);
    expect(tailOf(signed, original)).toContain(encryptions[kind].language);
    expect(listSignatures(bytesSource(signed))).toMatchObject([{ contents: CONTENTS }]);
  });

  it('takes validation data', () => {
    const data = { certificates: [Buffer.from('a certificate')], ocspResponses: [], crls: [] };
    expect(readValidationData(appendValidationData(bytesSource(encrypted(kind)), data))).toEqual(data);
  });

  it('says so if it needs a password', () => {
    expect(() => withSignature(encrypted(kind, /\/U<..../, '/U<0000'))).toThrow('the PDF is password-protected');
  });
});

it('says that a password is needed before it tries to read an object stream', () => {
  const dictionary = encryptions['AES-256'].dictionary.replace(/\/U<..../, '/U<0000');
  const file = buildPdf(sampleObjects(), { form: 'packed', trailer: `/Encrypt${dictionary}` });
  expect(textOf(file)).toContain('/ObjStm');
  expect(() => withSignature(file)).toThrow('the PDF is password-protected');
});

it.each([
  ['do not allow signing', '/P -4', `/P ${-4 & ~32 & ~256}`],
  ['allow signing only in a field that it already has', '/P -4', `/P ${-4 & ~32}`],
  ['encrypted for certain recipients', '/Standard', '/Adobe.PubSec'],
  ['encrypted in a way that is not supported', '/AESV3', '/AESV4'],
])('refuses with "%s"', (cause, from, to) => {
  expect(() => withSignature(encrypted('AES-256', from, to))).toThrow(cause);
});
