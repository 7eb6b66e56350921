import { describe, expect, it } from 'vitest';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { entry, serialize } from '../../lib/formats/pdf/reading/values.ts';
import { prepareSignature, prepareTimestamp } from '../../lib/formats/pdf/signing/prepare.ts';
import { appendValidationData, readValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { buildPdf, lastSection, textOf } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { CONTENTS, fieldIn, numbersIn, ROOM, tailOf, withSignature } from './engine.ts';
import { hybrid, kinds } from './kinds.ts';

const plain = kinds['a table'];
const form = (fields: Record<string, string>) => buildPdf(formObjects(fields));
const namesIn = (pdf: Uint8Array) => listSignatures(bytesSource(pdf)).map(({ fieldName }) => fieldName);
const certifying = (level: number) => `<</Reference[<</TransformMethod/DocMDP/TransformParams<</P ${level}>>>>]>>`;

describe('a new field', () => {
  it("has a name of its own, and leaves another party's empty field alone", () => {
    const original = form({ Signature1: '', '\\376\\377\\0S\\0i\\0g\\0n\\0a\\0t\\0u\\0r\\0e\\0002': '/FT/Tx' });
    expect(namesIn(withSignature(withSignature(original)))).toEqual(['Signature3', 'Signature4']);
  });

  it.each(['Approved (final) \\ copy\nline two', '/ByteRange [0] /Contents <00>', 'Zürich 契約 😀'])(
    'keeps %j as the name, reason, location and contact',
    (text) => {
      const { pdf, signature } = fieldIn(
        withSignature(plain, { name: text, reason: text, location: text, contact: text }),
      );
      const found = ['Name', 'Reason', 'Location', 'ContactInfo'].map((key) => pdf.text(entry(signature, key)));
      expect(found).toEqual(Array(4).fill(text));
    },
  );

  it('states the time', () => {
    const { pdf, signature } = fieldIn(withSignature(plain, { time: new Date('2031-02-03T04:05:06.789Z') }));
    expect(pdf.text(entry(signature, 'M'))).toBe("D:20310203040506+00'00'");
  });

  it('takes no more than was reserved', () => {
    const { embed } = prepareSignature(bytesSource(plain), ROOM);
    expect(() => embed(Buffer.alloc(17))).toThrow('the signature takes 17 bytes, and 16 were reserved');
  });
});

describe('a field that is named', () => {
  it('is filled, and no page is written again', () => {
    const original = form({ Buyer: '', Seller: '' });
    const signed = withSignature(original, { field: 'Seller' });
    expect(namesIn(signed)).toEqual(['Seller']);
    expect(numbersIn(tailOf(signed, original))).toEqual([1, 7, 8, 9]);
  });

  it('is found under its parent, from which it has its type', () => {
    const objects = sampleObjects({ catalog: '/AcroForm<</Fields[6 0 R]>>', page: '/Annots[8 0 R]' });
    const original = buildPdf({
      ...objects,
      6: '<</T(Parties)/FT/Sig/Kids[7 0 R]>>',
      7: '<</T(K\\344ufer)/Parent 6 0 R/Kids[8 0 R]>>',
      8: '<</Subtype/Widget/Parent 7 0 R/Rect[0 0 99 99]>>',
    });
    expect(namesIn(withSignature(original, { field: 'Parties.Käufer' }))).toEqual(['Parties.Käufer']);
  });

  it.each([
    ['no field "Buyer". It can be signed in "Seller", "Notary"', { Seller: '', Notary: '', Price: '/FT/Tx' }],
    ['no field "Buyer". It has no empty signature field', {}],
    ['is not a signature field', { Buyer: '/FT/Tx' }],
    ['is already signed', { Buyer: '/V<<>>' }],
    ['is read-only', { Buyer: '/Ff 1' }],
    ['more than one field', { Buyer: '', '\\102uyer': '' }],
    ['makes a demand (/SubFilter)', { Buyer: '/SV<</Ff 2/SubFilter[/adbe.pkcs7.sha1]>>' }],
    ['makes a demand (/Reasons)', { Buyer: '/SV<</Ff 8/Reasons[(Agreed)]>>' }],
    ['makes a demand (/Cert)', { Buyer: '/SV<</Cert<</Ff 2/Issuer[<00>]>>>>' }],
    ['makes a demand (/MDP)', { Buyer: '/SV<</MDP<</P 1>>>>' }],
  ])('is refused: %s', (cause, fields) => {
    expect(() => withSignature(form(fields), { field: 'Buyer' })).toThrow(cause);
  });

  it('is filled when its demands are met', () => {
    const original = form({ Buyer: '/SV<</Ff 10/SubFilter[/ETSI.CAdES.detached]/Reasons[(Agreed)]>>' });
    expect(namesIn(withSignature(original, { field: 'Buyer', reason: 'Agreed' }))).toEqual(['Buyer']);
  });

  it.each([
    ['/Action/All', []],
    ['/Action/Include/Fields[(Seller)]', ['Notary']],
    ['/Action/Exclude/Fields[(Seller)]', ['Seller']],
  ])('puts its lock %s into force', (lock, stillOpen) => {
    const signed = withSignature(form({ Buyer: `/Lock<<${lock}>>`, Seller: '', Notary: '' }), { field: 'Buyer' });
    const reference = serialize(entry(fieldIn(signed, 'Buyer').signature, 'Reference')).replace(/\s/g, '');
    expect(reference).toContain(`/TransformMethod/FieldMDP/TransformParams<</Type/TransformParams/V/1.2${lock}>>`);
    for (const field of ['Seller', 'Notary']) {
      if (stillOpen.includes(field)) expect(namesIn(withSignature(signed, { field }))).toContain(field);
      else expect(() => withSignature(signed, { field })).toThrow('is locked by the signature "Buyer"');
    }
  });

  it('closes the document if its lock says so', () => {
    const signed = withSignature(form({ Buyer: '/Lock<</Action/All/P 1>>' }), { field: 'Buyer' });
    expect(() => withSignature(signed)).toThrow('"Buyer" certifies the PDF and forbids further signatures');
  });
});

describe('a certification', () => {
  it('allows signing, and only the first signature can make one', () => {
    const certified = withSignature(plain, { certify: true });
    const { pdf, signature } = fieldIn(certified);
    expect(pdf.dict(pdf.dict(pdf.catalog, 'Perms'), 'DocMDP')).toBe(signature);
    expect(listSignatures(bytesSource(withSignature(certified))).map(({ docMdp }) => docMdp)).toEqual([2, undefined]);
    expect(() => withSignature(withSignature(plain), { certify: true })).toThrow('only a first signature can certify');
  });

  it('is seen in a hybrid file whose later trailers repeat /XRefStm', () => {
    const trailer = /\/XRefStm \d+/.exec(textOf(hybrid()))[0];
    const catalog = `<</Type/Catalog/Pages 2 0 R/Perms<</DocMDP ${certifying(1)}>>>>`;
    const certified = buildPdf({ 1: catalog }, { trailer }, hybrid());
    const later = buildPdf({ 9: '(later)' }, { trailer }, certified);
    expect(lastSection(later)).toBeGreaterThan(certified.length);
    for (const file of [certified, later]) expect(() => withSignature(file)).toThrow('forbids further signatures');
  });

  it('against all changes still takes validation data and a time stamp', () => {
    const certified = bytesSource(form({ Author: `/V${certifying(1)}` }));
    expect(() => prepareSignature(certified, ROOM)).toThrow('forbids further signatures');
    const withData = appendValidationData(certified, { certificates: [CONTENTS], ocspResponses: [], crls: [] });
    expect(listSignatures(prepareTimestamp(withData, ROOM).embed(CONTENTS))).toMatchObject([
      { fieldName: 'Author', docMdp: 1, isTimestamp: false },
      { fieldName: 'Timestamp1', subFilter: 'ETSI.RFC3161', isTimestamp: true, contents: CONTENTS },
    ]);
  });
});

it('validation data is merged without duplicates', () => {
  const [a, b, c, d] = [...'abcd'].map((text) => Buffer.from(text));
  const first = appendValidationData(bytesSource(plain), { certificates: [a, a], ocspResponses: [b], crls: [] });
  const second = appendValidationData(first, { certificates: [c, a], ocspResponses: [b], crls: [d] });
  expect(readValidationData(bytesSource(allBytes(second)))).toEqual({
    certificates: [a, c],
    ocspResponses: [b],
    crls: [d],
  });
  expect(appendValidationData(second, readValidationData(second))).toBe(second);
});
