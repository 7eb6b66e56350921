import { createHash } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { readPdfSignatures } from '../support/signatures.ts';
import { samplePdf } from '../tools/sample-pdf.ts';
import { localSigner, signOne } from './local-signer.ts';
import { signPdfs } from './sign-pdfs.ts';

const signer = await localSigner('ECC_NIST_P256');
const sample = await samplePdf();
const sound = { verifies: true, intact: true };

describe('signPdfs', () => {
  it.each(keySpecNames)('signs with %s', async (keySpec) => {
    const signed = await signOne(sample, await localSigner(keySpec));
    expect(await readPdfSignatures(signed)).toMatchObject([{ ...sound, coversWholeFile: true }]);
  });

  it('asks once for a batch, and gives each file its own signature', async () => {
    const names = ['first', 'second', 'third'];
    const files = await Promise.all(names.map(async (name) => ({ name, content: await samplePdf({ text: name }) })));
    const before = files.map(({ content }) => Buffer.from(content));
    const signDigests = vi.fn(signer.signDigests);
    const onProgress = vi.fn();

    const signed = (await signPdfs(files, { ...signer, signDigests }, { onProgress })).map(allBytes);

    expect(signDigests).toHaveBeenCalledOnce();
    for (const [index, pdf] of signed.entries()) {
      const signedDigest = signDigests.mock.calls[0][0][index];
      expect(await readPdfSignatures(pdf)).toMatchObject([{ ...sound, signedDigest }]);
      expect(before[index].equals(pdf.subarray(0, before[index].length))).toBe(true);
      expect(before[index].equals(files[index].content)).toBe(true);
    }
    expect(onProgress.mock.calls.flat()).toEqual(
      ['prepare', 'finish'].flatMap((stage) =>
        names.map((label, index) => ({ stage, label, done: index + 1, total: 3 })),
      ),
    );
  });

  it.each([false, true])('leaves an earlier signature valid (xref stream: %s)', async (xrefStream) => {
    const twice = await signOne(await signOne(await samplePdf({ xrefStream }), signer), signer);
    expect(await readPdfSignatures(twice)).toMatchObject([
      { ...sound, fieldName: 'Signature1', coversWholeFile: false },
      { ...sound, fieldName: 'Signature2', coversWholeFile: true },
    ]);
  });

  it('makes room for a long chain', async () => {
    const certificates = [...signer.certificates, ...Array(60).fill(signer.certificates[1])];
    expect(await readPdfSignatures(await signOne(sample, { ...signer, certificates }))).toMatchObject([sound]);
  });

  it('asks for nothing when there is nothing to sign', async () => {
    const signDigests = vi.fn();
    expect(await signPdfs([], { ...signer, signDigests })).toEqual([]);
    expect(signDigests).not.toHaveBeenCalled();
  });
});

describe('a bad file costs no approval', () => {
  it('among good ones', async () => {
    const signDigests = vi.fn();
    const files = [
      { name: 'good.pdf', content: sample },
      { name: 'bad.pdf', content: sample.subarray(0, -40) },
    ];
    await expect(signPdfs(files, { ...signer, signDigests })).rejects.toThrow(/^bad\.pdf: the PDF is truncated/);
    expect(signDigests).not.toHaveBeenCalled();
  });

  it('names every bad file at once', async () => {
    const files = ['a.pdf', 'b.pdf'].map((name) => ({ name, content: new Uint8Array() }));
    await expect(signPdfs(files, signer)).rejects.toThrow(/^a\.pdf: .* is empty\nb\.pdf: .* is empty$/);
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
