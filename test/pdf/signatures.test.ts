import { describe, expect, it } from 'vitest';
import { readPdfSignatures } from '../support/signatures.ts';
import { samplePdf, withChangedText } from '../tools/sample-pdf.ts';
import { localSigner, signOne } from './local-signer.ts';

const signer = await localSigner('ECC_NIST_P256');
let signatureHex = '';
const signed = await signOne(await samplePdf(), {
  ...signer,
  async signDigests(digests) {
    const signatures = await signer.signDigests(digests);
    signatureHex = Buffer.from(signatures[0]).toString('hex').toUpperCase();
    return signatures;
  },
});

function replaced(from: string | RegExp, to: string) {
  return Buffer.from(Buffer.from(signed).toString('latin1').replace(from, to), 'latin1');
}

describe('readPdfSignatures', () => {
  it('finds none in an unsigned PDF', async () => {
    expect(await readPdfSignatures(await samplePdf())).toEqual([]);
  });

  it('names the field and the signer', async () => {
    expect(await readPdfSignatures(signed)).toMatchObject([
      { fieldName: 'Signature1', subject: 'CN=Test Signer', hash: 'sha256', verifies: true, intact: true },
    ]);
  });

  it('notices changed text', async () => {
    expect(await readPdfSignatures(withChangedText(signed))).toMatchObject([{ verifies: true, intact: false }]);
  });

  it('notices a changed signature value', async () => {
    const changed = replaced(signatureHex, signatureHex.slice(0, -1) + (signatureHex.endsWith('0') ? '1' : '0'));
    expect(await readPdfSignatures(changed)).toMatchObject([{ verifies: false, intact: true }]);
  });

  it('notices appended bytes', async () => {
    const longer = Buffer.concat([signed, Buffer.from('% more\n')]);
    expect(await readPdfSignatures(longer)).toMatchObject([{ intact: true, coversWholeFile: false }]);
  });

  it('notices an unsigned gap that holds more than the signature', async () => {
    const smuggled = replaced(/0{8}>/, '>/X true ');
    expect(await readPdfSignatures(smuggled)).toMatchObject([
      { verifies: true, intact: false, coversWholeFile: false },
    ]);
  });

  it.each([
    ['byte range', /\/ByteRange \[0/, '/ByteRange [1'],
    ['CMS structure', /<3082/, '<0482'],
  ])('reports a malformed %s as a problem of that signature', async (_, from, to) => {
    expect(await readPdfSignatures(replaced(from, to))).toEqual([
      { fieldName: 'Signature1', problem: expect.any(String) },
    ]);
  });

  it('refuses what is not a PDF', async () => {
    await expect(readPdfSignatures(Buffer.from('{}'))).rejects.toThrow('the file is not a PDF');
  });
});
