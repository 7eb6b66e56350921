import { deflateSync } from 'node:zlib';
import { buildPdf, lastSection, latin1, type Objects, replaced, stream, textOf } from '../tools/pdf-builder.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';

const objects = sampleObjects();
const plain = buildPdf(objects);
const updated = buildPdf({ 6: '<</Title(Contract)>>' }, { trailer: '/Info 6 0 R' }, plain);
const shifted = (pdf: Buffer, pattern: RegExp, by: number) =>
  replaced(pdf, pattern, (offset: string) => String(Number(offset) + by));

/** As Word writes it: a table that hides the font, and then an empty table that names a stream which lists it. */
export function hybrid(): Buffer {
  const packed = buildPdf(objects, { form: 'packed' });
  const { 5: _, ...shown } = objects;
  const withTable = replaced(buildPdf(shown, {}, packed), /\/Prev \d+/, '');
  const withFreeEntries = replaced(withTable, /\nxref\n/, '\nxref\n0 1\n0000000000 65535 f \n');
  return buildPdf({}, { trailer: `/XRefStm ${lastSection(packed)}` }, withFreeEntries);
}

/** The shape of a linearized file: the section that is read first stands at the front, and points forwards. */
export function frontSection(all = objects): Buffer {
  const head = (offset: number) =>
    `%PDF-1.7\nxref\n0 1\n0000000000 65535 f \ntrailer\n<</Size 6/Root 1 0 R/Prev ${String(offset).padEnd(6)}>>\nstartxref\n0\n%%EOF\n`;
  const body = replaced(buildPdf(all, {}, latin1(head(0))), '/Prev 0>>', '>>');
  const rest = textOf(body).slice(head(0).length);
  return latin1(head(lastSection(body)) + rest.replace(/startxref\n\d+/, 'startxref\n9'));
}

const withAnnotations = (more: Objects) => ({ ...sampleObjects({ page: '/Annots 6 0 R' }), ...more });

/** One file for each way in which real PDFs differ. Each shows the sample text, and can be signed. */
export const kinds: Record<string, Buffer> = {
  'a table': plain,
  'an update': updated,
  'a cross-reference stream': buildPdf(objects, { form: 'stream' }),
  'object streams': buildPdf(objects, { form: 'packed' }),
  'a table after a stream': buildPdf({ 1: objects[1] }, {}, buildPdf(objects, { form: 'packed' })),
  'offsets of 8 bytes': buildPdf(objects, { form: 'stream', offsetWidth: 8 }),
  'a stream that omits itself': buildPdf(objects, { form: 'stream', omitsItself: true }),
  'a hybrid': hybrid(),
  'a section at the front': frontSection(),
  'a /Size that is too low': replaced(plain, '/Size 6', '/Size 4'),
  'a /Prev of 0 in the only section': buildPdf(objects, { trailer: '/Prev 0' }),
  'startxref a byte early': shifted(plain, /(?<=startxref\n)\d+/, -1),
  'startxref two bytes late': shifted(plain, /(?<=startxref\n)\d+/, 2),
  '/Prev a byte early': shifted(updated, /(?<=\/Prev )\d+/, -1),
  'objects a byte early': buildPdf(objects, { drift: -1 }),
  'objects three bytes late': buildPdf(objects, { drift: 3 }),
  'a comment before the section': replaced(plain, '\nxref', `\n% ${'remark '.repeat(20)}\nxref`),
  'table rows of 19 bytes': replaced(plain, /(?<=\d [nf]) \n/g, '\n'),
  'no line end after %%EOF': plain.subarray(0, -1),
  'padding after %%EOF': Buffer.concat([plain, Buffer.alloc(500)]),
  'a reference to an object beyond /Size': buildPdf(sampleObjects({ catalog: '/Outlines 7 0 R' })),
  'a reference to nothing in its trailer': buildPdf(objects, { trailer: '/AdditionalStreams[/text 6 0 R]' }),
  'an object that no section lists': buildPdf({ ...objects, 5: `${objects[5]}\nendobj\n6 0 obj\n(left over)` }),
  'an array of annotations of its own': buildPdf(withAnnotations({ 6: '[]' })),
  'null for its annotations': buildPdf(withAnnotations({ 6: 'null' })),
  'a form in its catalog': buildPdf(formObjects({ Signature1: '', Remark: '/FT/Tx' })),
  'a form in an object stream': buildPdf(formObjects({ Signature1: '' }), { form: 'packed' }),
  'a form of its own': buildPdf({ ...sampleObjects({ catalog: '/AcroForm 6 0 R' }), 6: '<</Fields 7 0 R>>', 7: '[]' }),
  'a page larger than a first read': buildPdf(sampleObjects({ page: `/Remark(${'long '.repeat(30_000)})` })),
};

/** A file whose object stream, object 6, has this data and these entries in place of its own. */
export function withObjectStream(data: string | Buffer, entries: string): Buffer {
  return buildPdf({ 6: stream(data, `/Type/ObjStm${entries}`) }, {}, kinds['object streams']);
}

export const inflatingTo = (bytes: number) => deflateSync(Buffer.alloc(bytes), { level: 1 });
