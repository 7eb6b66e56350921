import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { readSignedData } from '../../lib/formats/cms/signed-data.ts';
import { readSignerInfo } from '../../lib/formats/cms/signer-info.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { problemKinds } from '../../lib/formats/verification/model/problems.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { buildPdf, stream, textOf } from '../tools/pdf-builder.ts';
import { sampleObjects, samplePdf } from '../tools/sample-pdf.ts';

const { pki, signOne } = await useLocalEngine();
const options = { trust: [pki.root.der], offline: true };
const order = Buffer.from('<order><price>100</price></order>');
const verdictOf = async (file) => (await verifyDocument(file, options)).verdict;
const SEEDED = { seed: 1, numRuns: 40 };

const spanOf = (file: Buffer, part: Buffer | string) => [file.indexOf(part), part.length];
const spanIn = (file: Buffer, pattern: RegExp) => spanOf(file, pattern.exec(textOf(file))[1]);

/** Where the signed bytes are, each as a start and a length. */
const signedSpans = {
  PAdES(file) {
    const [start, gap, ...rest] = listSignatures(bytesSource(file))[0].byteRange;
    return [[start, gap], rest];
  },
  CAdES(file) {
    const { signedBytes } = readSignerInfo(readSignedData(file).signerInfos[0]);
    return [spanOf(file, order), spanOf(file, signedBytes.subarray(1))];
  },
  XAdES: (file) =>
    [
      /(<order>.*<\/price>)/,
      /(<ds:SignedInfo.*<\/ds:SignedInfo>)/s,
      /(<xades:SignedProperties .*<\/xades:SignedProperties>)/s,
    ].map((pattern) => spanIn(file, pattern)),
  JAdES: (file) => [/"payload":"(.*?)"/, /"protected":"(.*?)"/].map((pattern) => spanIn(file, pattern)),
};

describe.each(Object.keys(signedSpans))('%s', async (format) => {
  const document = format === 'PAdES' ? await samplePdf() : order;
  const signed = await signOne({ format, level: 'B-LTA', document });

  it('is never valid with one signed byte changed', async () => {
    expect(await verdictOf(signed)).toBe('valid');
    const places = signedSpans[format](signed).map(([start, length]) =>
      fc.integer({ min: start, max: start + length - 1 }),
    );
    const property = fc.asyncProperty(fc.oneof(...places), fc.integer({ min: 1, max: 255 }), async (place, bits) => {
      const changed = Buffer.from(signed);
      changed[place] ^= bits;
      // One kind of white space in a tag is as good as another to canonical XML.
      fc.pre(format !== 'XAdES' || !/^\s\s$/.test(String.fromCharCode(signed[place], changed[place])));
      expect(await verdictOf(changed)).not.toBe('valid');
    });
    await fc.assert(property, SEEDED);
  });

  it('gets a verdict and its cause, however it is damaged', async () => {
    const edit = fc.tuple(
      fc.nat(signed.length),
      fc.oneof(fc.nat(4), fc.nat(signed.length)),
      fc.uint8Array({ maxLength: 4 }),
    );
    const property = fc.asyncProperty(edit, fc.boolean(), async ([place, cut, bytes], keepsLength) => {
      const rest = signed.subarray(place + (keepsLength ? bytes.length : cut));
      const report = await verifyDocument(Buffer.concat([signed.subarray(0, place), bytes, rest]), options);
      const codes = [report, ...report.signatures].flatMap(({ problems }) => problems.map(({ code }) => code));
      expect(Object.keys(problemKinds)).toEqual(expect.arrayContaining(codes));
      expect(codes.length > 0).toBe(report.verdict !== 'valid' && report.verdict !== 'unsigned');
    });
    await fc.assert(property, SEEDED);
  });
});

it('a PDF is never valid with a revision that changes its page', async () => {
  const pdf = await samplePdf();
  const signed = await Promise.all(
    ['Revision', 'Certification'].map((envelope) =>
      signOne({ format: 'PAdES', level: 'B-LT', envelope, document: pdf }),
    ),
  );
  const word = fc.stringMatching(/^[A-Za-z]{1,9}$/);
  const objects = sampleObjects();
  const change = fc.oneof(
    word.map((text) => ({ 4: stream(`BT /F1 18 Tf 72 760 Td (${text}) Tj ET`) })),
    word.map((font) => ({ 5: objects[5].replace('Helvetica', `X${font}`) })),
    fc.nat(594).map((width) => ({ 2: objects[2].replace('595', `${width}`) })),
    fc
      .constantFrom('/Rotate 90', '/CropBox[0 0 9 9]', '/Resources<<>>')
      .map((entry) => ({ 2: objects[2].replace('/Kids', `${entry}/Kids`) })),
    fc.constant({ 2: objects[2].replace('[3 0 R]/Count 1', '[3 0 R 99 0 R]/Count 2'), 99: objects[3] }),
  );
  const forms = fc.constantFrom('table', 'stream', 'packed');
  const property = fc.asyncProperty(fc.constantFrom(...signed), change, forms, async (base, changed, form) => {
    expect(await verdictOf(buildPdf({ 5: objects[5] }, { form }, base))).toBe('valid');
    expect(await verdictOf(buildPdf(changed, { form }, base))).not.toBe('valid');
  });
  await fc.assert(property, { ...SEEDED, numRuns: 25 });
});

it('any bytes get an answer', async () => {
  const start = fc
    .constantFrom('', '%PDF-1.7\n', '0\x80', '<', '{"', 'e30.')
    .map((text) => Buffer.from(text, 'latin1'));
  const property = fc.asyncProperty(start, fc.uint8Array(), async (first, rest) => {
    expect(await verdictOf(Buffer.concat([first, rest]))).toBe('indeterminate');
  });
  await fc.assert(property, SEEDED);
});
