import { randomBytes } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { limits } from '../../lib/basics/limits.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { unsignedData, writeSignedData } from '../../lib/formats/cms/signed-data.ts';
import { buildPdf, type Objects, replaced, stream } from '../tools/pdf-builder.ts';
import { sampleObjects } from '../tools/sample-pdf.ts';

/** The files of one `signDoc`, and the members of each entry. */
export interface DocumentsRequest {
  files: Buffer[];
  entry: Record<string, unknown>;
}

const MIB = 1024 * 1024;
const ROOM = limits.documentBytes - 16 * 1024;
const SHARE = Math.floor(ROOM / limits.documents) - 100;

const several = (count: number, make: (place: number) => string) => Array.from({ length: count }, (_, at) => make(at));
const text = (count: number, make: (place: number) => string) => several(count, make).join('');
const filling = (part: string, bytes = ROOM) => part.repeat(Math.floor(bytes / Buffer.byteLength(part)));
const as = (signature_format: string, signed_envelope_property?: string) => {
  return (file: Buffer | string, copies = 1, more = {}): DocumentsRequest => ({
    files: Array(copies).fill(Buffer.from(file)),
    entry: { signature_format, signed_envelope_property, ...more },
  });
};
const [xml, pdf, cms, jws] = [as('X', 'Enveloped'), as('P'), as('C', 'Parallel'), as('J', 'Parallel')];
const MANY = limits.documents;
const ARCHIVED = { conformance_level: 'Ades-B-LTA' };

const LONG_NAMESPACE = `urn:${'n'.repeat(986)}`;
const nested = (inside: string, start = (_: number) => '<d>') => `${text(198, start)}${inside}${'</d>'.repeat(198)}`;
const withNamespace = (inside: string) => `<r xmlns:p="${LONG_NAMESPACE}">${inside}</r>`;
const ledgerLine = (number: number) => `
  <l:Line id="${number}">
    <l:Description>Item ${number}, as ordered &amp; delivered</l:Description>
    <l:Quantity unit="EA">${number % 17}</l:Quantity>
    <l:Amount currency="EUR">${number}.50</l:Amount>
  </l:Line>`;

const flate = (data: Buffer | string, entries = '') => stream(deflateSync(data), `${entries}/Filter/FlateDecode`);
const pdfWith = (objects: Objects, options = {}) => buildPdf({ ...sampleObjects(), ...objects }, options);
const packed = (objects: Objects) => pdfWith(objects, { form: 'packed' });
const inCatalog = (entries: string, objects = {}) => packed({ ...sampleObjects({ catalog: entries }), ...objects });
const numbered = (count: number, make: (place: number) => string): Objects =>
  Object.fromEntries(several(count, make).map((body, place) => [10 + place, body]));
const refs = (count: number) => text(count, (place) => `${10 + place} 0 R `);

/** A cross-reference stream is appended that lists `count` more objects, each with this row. */
function withEntries(count: number, row: (place: number) => number[], base = pdfWith({})) {
  const rows = Buffer.alloc(5 * count);
  for (let place = 0; place < count; place++) rows.set(row(place), 5 * place);
  const previous = /(\d+)\s+%%EOF\s*$/.exec(base.toString('latin1'))[1];
  const trailer = `/Type/XRef/Size ${count + 100}/W[1 3 1]/Index[100 ${count}]/Root 1 0 R/Prev ${previous}`;
  const section = `99 0 obj\n${flate(rows, trailer)}\nendobj\nstartxref\n${base.length}\n%%EOF\n`;
  return Buffer.concat([base, Buffer.from(section, 'latin1')]);
}

const withObjectStream = (data: Buffer, entries = '') =>
  withEntries(1, () => [2, 0, 0, 6, 0], pdfWith({ 6: flate(data, `/Type/ObjStm/N 1/First 6${entries}`) }));

function withRevisions(count: number) {
  let file = pdfWith({}).toString('latin1');
  for (let previous = file.lastIndexOf('\nxref') + 1; count-- > 0; ) {
    const section = `xref\n0 0\ntrailer<</Size 6/Root 1 0 R/Prev ${previous}>>\nstartxref\n${file.length}\n%%EOF\n`;
    [previous, file] = [file.length, file + section];
  }
  return Buffer.from(file, 'latin1');
}

/** AES-256 with the empty password, whose key takes some hundred rounds to derive. The password check fails after half. */
function withCostlyKey() {
  const hex = (bytes: number) => `<${randomBytes(bytes).toString('hex')}>`;
  const settings = `/Encrypt<</Filter/Standard/V 5/R 6/P -4/U${hex(48)}/UE${hex(32)}>>`;
  return pdfWith({}, { trailer: settings });
}

const cmsWith = (parts = {}) => writeSignedData({ ...unsignedData(Buffer.from('text')), ...parts });
const members = (count: number) => several(count, String).map((each) => der.sequence(der.utf8(each)));
const signerWith = (attributes: Buffer) =>
  der.sequence(der.integer(1), der.NULL, der.algorithm('1.2'), der.tagged(0, attributes), der.sequence(), der.tlv(4));
const repeated = (part: Buffer, bytes = ROOM) => Buffer.alloc(bytes - (bytes % part.length), part);
const openLengths = (depth: number) =>
  Buffer.from('3080'.repeat(depth) + filling('0500', ROOM) + '0000'.repeat(depth), 'hex');

const JWS_SIGNER = `{"protected":"${Buffer.from('{"alg":"x"}').toString('base64url')}","signature":"AA"`;
const jwsWith = (signers: string) => `{"payload":"AA","signatures":[${signers}]}`;
const property = (attribute_name: string, value: string) => ({ attribute_name, attribute_value: btoa(value) });

/** These must be signed. The first is the baseline of the benchmark. */
export const ordinaryRequests: Record<string, () => DocumentsRequest> = {
  '3 MiB of ordinary XML': () =>
    xml(`<l:Ledger xmlns:l="urn:example:ledger:2">${text(ROOM / ledgerLine(10_000).length, ledgerLine)}\n</l:Ledger>`),
  '3 MiB of XML in short rows': () =>
    xml(`<rows>${text(ROOM / 66, (id) => `<row><id>${id}</id><name>Item</name><price>12.50</price></row>\n`)}</rows>`),
  '250 ordinary small PDFs': () =>
    pdf(packed({ ...numbered(40, () => '<</Type/Font>>'), 6: stream(randomBytes(6000)) }), MANY),
  'an ordinary PDF of 3 MiB, with 30,000 tags, at B-LTA': () => {
    const tags = numbered(30_000, (place) => `<</Type/StructElem/S/P/P 7 0 R/Pg 3 0 R/K ${place}>>`);
    const file = packed({ ...tags, 6: stream(randomBytes(2.2 * MIB)) });
    // The builder lists each object apart, where other writers give ranges.
    return pdf(replaced(file, /\/Index\[[\d ]+]/, '/Index[0 7 10 30002]'), 1, ARCHIVED);
  },
};

/** Each stays inside every limit on a size, and makes one part of the engine work as hard as it can. */
export const costlyRequests: Record<string, () => DocumentsRequest> = {
  'XML: a long namespace, declared again by 49,000 deep elements': () =>
    xml(withNamespace(nested('<p:e/>'.repeat(49_000)))),
  'XML: the same in many files': () => xml(withNamespace('<p:e/>'.repeat(SHARE / 7)), MANY),
  'XML: empty elements': () => xml(`<r>${filling('<a/>')}</r>`),
  'XML: empty elements in many files': () => xml(`<r>${filling('<a/>', SHARE)}</r>`, MANY),
  'XML: elements under 198 declarations': () => xml(nested(filling('<a/>'), (level) => `<d xmlns:p${level}="u:u">`)),
  'XML: a declaration in every element': () => xml(`<r>${filling('<a xmlns="u:u"/>')}</r>`),
  'XML: attributes to sort': () => xml(`<r>${filling(`<a${text(999, (at) => ` a${(at * 377) % 999}=""`)}/>`)}</r>`),
  'XML: attributes in a long namespace': () =>
    xml(withNamespace(filling(`<a${text(999, (place) => ` p:a${place}=""`)}/>`))),
  'XML: references': () => xml(`<r>${filling('&#9;')}</r>`),
  'XML: characters to escape': () => xml(`<r>${filling('>')}</r>`),
  'XML: line ends': () => xml(`<r a="${filling('\r')}"/>`),
  'XML: instructions': () => xml(`<r/>${filling('<?a?>')}`),
  'XML: signatures under a root of many attributes': () => {
    const root = `<r xmlns="http://www.w3.org/2000/09/xmldsig#"${text(990, (place) => ` a${place}="${place}"`)}>`;
    return xml(`${root}${filling('<Signature/>', ROOM / 4)}</r>`);
  },
  'XML: references of a signature under a root of many attributes': () => {
    const root = `<r xmlns="http://www.w3.org/2000/09/xmldsig#"${text(990, (place) => ` a${place}="${place}"`)}>`;
    return xml(
      `${root}<Signature><SignedInfo>${filling('<Reference URI="#abc"/>', ROOM / 2)}</SignedInfo></Signature></r>`,
    );
  },
  'XML: UBL extensions': () => {
    const namespace = 'urn:oasis:names:specification:ubl:schema:xsd:CommonExtensionComponents-2';
    const extensions = filling('<UBLExtension><ExtensionContent/></UBLExtension>');
    return xml(`<r xmlns="${namespace}"><UBLExtensions>${extensions}</UBLExtensions></r>`);
  },
  'XML: Windows-1252': () =>
    xml(Buffer.from(`<?xml version="1.0" encoding="windows-1252"?><r>${'\x80'.repeat(ROOM)}</r>`, 'latin1')),
  'PDF: 1,990,000 cross-reference entries': () => pdf(withEntries(1_990_000, () => [1, 0, 0, 9, 0])),
  'PDF: 200,000 entries': () => pdf(withEntries(200_000, () => [1, 0, 0, 9, 0])),
  'PDF: 20,000 entries in many files': () =>
    pdf(
      withEntries(20_000, () => [1, 0, 0, 9, 0]),
      MANY,
    ),
  'PDF: object streams that are missing': () => pdf(withEntries(60_000, (at) => [2, 9, at >> 8, at & 255, 0])),
  'PDF: 1,990 revisions in 15 files': () => pdf(withRevisions(1990), 15),
  'PDF: an object stream of 60 MiB': () => pdf(withObjectStream(Buffer.alloc(60 * MIB)), 40),
  'PDF: an object stream of references': () => pdf(withObjectStream(Buffer.alloc(20 * MIB, '9 0 R '))),
  'PDF: an object stream with a predictor': () =>
    pdf(withObjectStream(Buffer.alloc(5 * MIB, 4), '/DecodeParms<</Predictor 12/Columns 999>>'), 20),
  'PDF: references in the file itself': () => pdf(pdfWith({ 6: stream(filling('R')) }), 1, ARCHIVED),
  'PDF: numbers in the catalog': () => pdf(inCatalog(`/A[${'1 '.repeat(900_000)}]`)),
  'PDF: 70,000 dictionaries in the catalog, at B-LTA': () =>
    pdf(inCatalog(`/A[${'<<>>'.repeat(70_000)}]`), 1, ARCHIVED),
  'PDF: a string of brackets': () => pdf(inCatalog(`/A(${'()'.repeat(10 * MIB)})`)),
  'PDF: a long string in the catalog': () => pdf(inCatalog(`/A(${'a'.repeat(8 * MIB)})`)),
  'PDF: a name of escapes': () => pdf(inCatalog(`/${'#41'.repeat(2 * MIB)} 1`), 5),
  'PDF: 20,000 fields': () =>
    pdf(
      inCatalog(
        `/AcroForm<</Fields[${refs(20_000)}]>>`,
        numbered(20_000, (at) => `<</T(${at})>>`),
      ),
      5,
    ),
  'PDF: fields that share their children': () => {
    const fields = numbered(2000, (place) => `<</T(${place})/Kids 9 0 R>>`);
    return pdf(inCatalog(`/AcroForm<</Fields[${refs(2000)}]>>`, { ...fields, 9: `[${'5 0 R '.repeat(5000)}]` }));
  },
  'PDF: one page 100,000 times in a deep tree': () => {
    const nodes = numbered(
      95,
      (at) => `<</Type/Pages/Kids[${at < 94 ? `${11 + at} 0 R` : '3 0 R '.repeat(100_000)}]>>`,
    );
    const file = packed({ ...nodes, 2: '<</Type/Pages/Kids[10 0 R]/MediaBox[0 0 595 842]>>' });
    return pdf(file, 1, { visible: { page: 'last' } });
  },
  'PDF: a visible signature among 60,000 annotations': () => {
    const objects = sampleObjects({ page: `/Annots[${'6 0 R '.repeat(60_000)}]` });
    return pdf(packed({ ...objects, 6: '<</Subtype/Text/Rect[0 0 9 9]>>' }), 1, { visible: true });
  },
  'PDF: many files that just fit the budget': () => pdf(inCatalog(`/A[${'1 '.repeat(200)}]`), MANY),
  'PDF: metadata of 30 MiB': () =>
    pdf(inCatalog('/Metadata 6 0 R', { 6: flate(Buffer.alloc(30 * MIB, '<a:part ')) }), 20),
  'PDF: validation data of 60 MiB, at B-LTA': () =>
    pdf(inCatalog(`/DSS<</Certs[${'6 0 R '.repeat(9)}]>>`, { 6: flate(Buffer.alloc(60 * MIB)) }), 1, ARCHIVED),
  'PDF: a key to derive in many files': () => pdf(withCostlyKey(), MANY),
  'PDF: a table of short rows': () =>
    pdf(replaced(pdfWith({}), 'trailer', `9 ${ROOM / 8}\n${'0 0 f \n'.repeat(ROOM / 8)}trailer`)),
  'PDF: visible signatures in many files': () => pdf(pdfWith({}), MANY, { visible: true }),
  'PDF: many files at B-LTA': () => pdf(pdfWith({}), 60, ARCHIVED),
  'XML: many files at B-LTA': () => xml('<a/>', MANY, ARCHIVED),
  'CMS: 990 certificates in many files': () => cms(cmsWith({ certificates: members(990) }), MANY),
  'CMS: a signer of many attributes': () =>
    cms(cmsWith({ signerInfos: [signerWith(repeated(der.sequence(der.oid('1.2'), der.set())))] })),
  'CMS: long OIDs': () =>
    cms(cmsWith({ signerInfos: [signerWith(repeated(der.sequence(der.oid(`1.2.${2n ** 880n}`), der.set())))] })),
  'CMS: open lengths': () => cms(openLengths(30)),
  'CMS: base64 with a blank after each digit': () => cms(filling('M ')),
  'JWS: many signers': () => jws(jwsWith(`${filling(`${JWS_SIGNER}},`)}${JWS_SIGNER}}`)),
  'JWS: a header of many values': () => jws(jwsWith(`${JWS_SIGNER},"header":{"a":[${filling('[],')}0]}}`)),
  'JWS: signers of the wrong type': () => jws(jwsWith(`${'0,'.repeat(100_000)}0`)),
  'properties: XML in each of many entries': () => {
    const place = `<r><City>A</City>${'<AllSignedDataObjects/>'.repeat(20)}${'<?a?>'.repeat(2300)}</r>`;
    return as('X', 'Detached')('text', MANY, { signed_props: [property('Location', place)] });
  },
};
