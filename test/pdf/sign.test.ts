import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { PDF, PdfArray, PdfDict, PdfName, PdfNumber } from '@libpdf/core';
import { describe, expect, it, vi } from 'vitest';
import { signPdfs } from '../../cli/pdf/sign.ts';
import { readPdfSignatures } from '../../cli/pdf/signatures.ts';
import { keySpecNames } from '../../lib/algorithms/algorithms.ts';
import { samplePdf } from '../tools/sample-pdf.ts';
import { localSigner, signOne } from './local-signer.ts';

const signer = await localSigner('ECC_NIST_P256');
const sample = await samplePdf();
const sound = { verifies: true, intact: true };

async function edited(edit: (pdf: PDF) => unknown) {
  const pdf = await PDF.load(sample);
  edit(pdf);
  return pdf.save();
}

const permitting = (level: number) => PdfDict.of({ P: PdfNumber.of(level) });

function withSignedField(signature: PdfDict, lock?: PdfDict) {
  return edited((pdf) => {
    const field = pdf.getOrCreateForm().createSignatureField('Author').getDict();
    field.set('V', pdf.register(signature));
    if (lock) field.set('Lock', pdf.register(lock));
  });
}

function certified(level: number) {
  const reference = PdfDict.of({ TransformMethod: PdfName.of('DocMDP'), TransformParams: permitting(level) });
  return withSignedField(PdfDict.of({ Reference: new PdfArray([reference]) }));
}

function withBrokenIndex(pdf: Uint8Array) {
  return Buffer.concat([pdf, Buffer.from('\nstartxref\n7\n%%EOF\n')]);
}

/** An update in pyHanko's form: a cross-reference stream with 8-byte offsets. */
async function withWideXrefStream(pdf: Uint8Array) {
  const previous = [
    ...Buffer.from(pdf)
      .toString('latin1')
      .matchAll(/startxref\s+(\d+)/g),
  ].at(-1)?.[1];
  const root = (await PDF.load(pdf)).context.info.trailer.getRef('Root')?.objectNumber;
  const row = Buffer.alloc(11);
  row.writeUInt8(1);
  row.writeBigUInt64BE(BigInt(pdf.length), 1);
  const data = deflateSync(row);
  const entries = `/W [ 1 8 2 ] /Index [ 99 1 ] /Size 100 /Root ${root} 0 R /Prev ${previous} /Length ${data.length}`;
  const head = `99 0 obj\n<< /Type /XRef /Filter /FlateDecode ${entries} >>\nstream\n`;
  const tail = `\nendstream\nendobj\nstartxref\n${pdf.length}\n%%EOF\n`;
  return Buffer.concat([pdf, Buffer.from(head), data, Buffer.from(tail)]);
}

describe('signPdfs', () => {
  it.each(keySpecNames)('signs with %s', async (keySpec) => {
    const signed = await signOne(sample, await localSigner(keySpec));
    expect(await readPdfSignatures(signed)).toMatchObject([{ ...sound, coversWholeFile: true }]);
  });

  it('asks once for a batch, and gives each file its own signature', async () => {
    const names = ['first', 'second', 'third'];
    const files = await Promise.all(names.map(async (name) => ({ name, bytes: await samplePdf({ text: name }) })));
    const before = files.map(({ bytes }) => Buffer.from(bytes));
    const signDigests = vi.fn(signer.signDigests);
    const onProgress = vi.fn();

    const signed = await signPdfs(files, { ...signer, signDigests }, { onProgress });

    expect(signDigests).toHaveBeenCalledOnce();
    for (const [index, pdf] of signed.entries()) {
      const signedDigest = signDigests.mock.calls[0][0][index];
      expect(await readPdfSignatures(pdf)).toMatchObject([{ ...sound, signedDigest }]);
      expect(before[index].equals(pdf.subarray(0, before[index].length))).toBe(true);
      expect(before[index].equals(files[index].bytes)).toBe(true);
    }
    expect(onProgress.mock.calls.flat()).toEqual(
      ['prepare', 'embed'].flatMap((stage) => names.map((name, index) => ({ stage, name, done: index + 1, total: 3 }))),
    );
  });

  it.each([false, true])('leaves an earlier signature valid (xref stream: %s)', async (xrefStream) => {
    const twice = await signOne(await signOne(await samplePdf({ xrefStream }), signer), signer);
    expect(await readPdfSignatures(twice)).toMatchObject([
      { ...sound, fieldName: 'Signature1', coversWholeFile: false },
      { ...sound, fieldName: 'Signature2', coversWholeFile: true },
    ]);
  });

  it('appends to a signed PDF whose cross-reference stream has 8-byte offsets', async () => {
    const once = await withWideXrefStream(await signOne(await samplePdf({ xrefStream: true }), signer));
    const twice = await signOne(once, signer);
    expect(once.equals(twice.subarray(0, once.length))).toBe(true);
    expect(await readPdfSignatures(twice)).toMatchObject([sound, { ...sound, coversWholeFile: true }]);
  });

  it("leaves another party's empty signature field alone", async () => {
    const form = await edited((pdf) => pdf.getOrCreateForm().createSignatureField('Signature1'));
    expect(await readPdfSignatures(await signOne(form, signer))).toMatchObject([{ ...sound, fieldName: 'Signature2' }]);
  });

  it.each(['Approved (final) \\ copy\nline two', '/ByteRange [0] /Contents <00>', 'Zürich 契約'])(
    'keeps %j as the reason and location',
    async (text) => {
      const signed = await signOne(sample, signer, { reason: text, location: text });
      const signature = (await PDF.load(signed)).getForm()?.getSignatureField('Signature1')?.getSignatureDict();
      expect(['Reason', 'Location'].map((key) => signature?.getString(key)?.asString())).toEqual([text, text]);
      expect(await readPdfSignatures(signed)).toMatchObject([sound]);
    },
  );

  it('makes room for a long chain', async () => {
    const certificates = [...signer.certificates, ...Array(60).fill(signer.certificates[1])];
    expect(await readPdfSignatures(await signOne(sample, { ...signer, certificates }))).toMatchObject([sound]);
  });

  it('signs a PDF whose certification allows it', async () => {
    expect((await readPdfSignatures(await signOne(await certified(2), signer))).at(-1)).toMatchObject(sound);
  });

  it('asks for nothing when there is nothing to sign', async () => {
    const signDigests = vi.fn();
    expect(await signPdfs([], { ...signer, signDigests })).toEqual([]);
    expect(signDigests).not.toHaveBeenCalled();
  });
});

describe('a bad file costs no approval', () => {
  it.each([
    ['is empty', async () => new Uint8Array()],
    ['is not a PDF', async () => Buffer.from('Dear Test Signer')],
    ['is truncated', async () => sample.subarray(0, -40)],
    ['is truncated', async () => (await signOne(sample, signer)).subarray(0, sample.length + 200)],
    ['is damaged', async () => Buffer.from('%PDF-1.7\n%%EOF\n')],
    ['is damaged: open it', async () => withBrokenIndex(sample)],
    ['would break the signatures', async () => withBrokenIndex(await signOne(sample, signer))],
    ['has no pages', () => edited((pdf) => pdf.removePage(0))],
    ['is password-protected', () => edited((pdf) => pdf.setProtection({ userPassword: 'secret' }))],
    ['is password-protected', () => edited((pdf) => pdf.setProtection({ ownerPassword: 'secret' }))],
    ['forbids further signatures', () => certified(1)],
    ['forbids further signatures', () => withSignedField(new PdfDict(), permitting(1))],
  ])('%#: it %s', async (cause, make) => {
    const signDigests = vi.fn();
    const files = [
      { name: 'good.pdf', bytes: sample },
      { name: 'bad.pdf', bytes: await make() },
    ];
    await expect(signPdfs(files, { ...signer, signDigests })).rejects.toThrow(new RegExp(`^bad\\.pdf: .*${cause}`));
    expect(signDigests).not.toHaveBeenCalled();
  });

  it('names every bad file at once', async () => {
    const files = ['a.pdf', 'b.pdf'].map((name) => ({ name, bytes: new Uint8Array() }));
    await expect(signPdfs(files, signer)).rejects.toThrow('a.pdf: the file is empty\nb.pdf: the file is empty');
  });
});

describe('what the signer returns is checked', () => {
  const otherDigest = createHash('sha256').update('another document').digest();

  it.each([
    ['over another digest', () => signer.signDigests([otherDigest]), /does not verify/],
    ['by another key', async (digests) => (await localSigner('ECC_NIST_P256')).signDigests(digests), /does not verify/],
    ['that is no signature', async () => [Buffer.from('nonsense')], /does not verify/],
    ['that is missing', async () => [], /but got 0/],
    ['that was denied', () => Promise.reject(new Error('denied')), /^denied$/],
  ])('a signature %s gives no PDF', async (_, signDigests, message) => {
    await expect(signOne(sample, { ...signer, signDigests })).rejects.toThrow(message);
  });
});
