import { createHash, type X509Certificate } from 'node:crypto';
import { type PDF, PdfNumber } from '@libpdf/core';
import type { HashName } from '../../lib/algorithms/algorithms.ts';
import { readCms } from './cms.ts';
import { asBuffer, openPdf, resolverOf, type SignedField, signedFields } from './document.ts';

export interface ReadablePdfSignature {
  fieldName: string;
  /** As the certificate states it, on one line, most specific part first. Trust is not judged. */
  subject: string;
  certificate: X509Certificate;
  hash: HashName;
  /** What the key signed: the hash of the signed attributes. */
  signedDigest: Buffer;
  /** The certificate's key made the signature over the signed attributes. */
  verifies: boolean;
  /** The signed bytes of the file have the message digest that those attributes state. */
  intact: boolean;
  /** Nothing was appended after this signature, not even another signature. */
  coversWholeFile: boolean;
}

export interface UnreadablePdfSignature {
  fieldName: string;
  problem: string;
}

export type PdfSignature = ReadablePdfSignature | UnreadablePdfSignature;

/** The signatures of a PDF in the order of their fields. Document time stamps are left out. */
export async function readPdfSignatures(bytes: Uint8Array): Promise<PdfSignature[]> {
  const pdf = await openPdf(bytes);
  return signedFields(pdf)
    .filter(({ signature }) => signature.getName('SubFilter', resolverOf(pdf))?.value !== 'ETSI.RFC3161')
    .map((field) => {
      try {
        return readSignature(asBuffer(bytes), pdf, field);
      } catch (error) {
        return { fieldName: field.name, problem: error instanceof Error ? error.message : String(error) };
      }
    });
}

function readSignature(file: Buffer, pdf: PDF, { name, signature }: SignedField): ReadablePdfSignature {
  const resolve = resolverOf(pdf);
  const contents = signature.getString('Contents', resolve)?.bytes;
  if (!contents) throw new Error('it has no contents');
  const range = [...(signature.getArray('ByteRange', resolve) ?? [])];
  const [start, gapStart = -1, gapEnd = -1, restLength = -1] = range.map((n) =>
    n instanceof PdfNumber ? n.value : -1,
  );
  if (range.length !== 4 || start !== 0 || Math.min(gapStart, gapEnd, restLength) < 0) {
    throw new Error('its byte range is malformed');
  }

  const { certificate, hash, signedDigest, messageDigest, verifies } = readCms(contents);
  const end = gapEnd + restLength;
  const digest = createHash(hash).update(file.subarray(0, gapStart)).update(file.subarray(gapEnd, end)).digest();
  // A gap that held more than the signature itself would be unsigned content inside a signed file.
  const gapIsSignature =
    file.toString('latin1', gapStart, gapEnd).toLowerCase() === `<${asBuffer(contents).toString('hex')}>`;
  return {
    fieldName: name,
    subject: (certificate.subject ?? '').split('\n').reverse().join(','),
    certificate,
    hash,
    signedDigest,
    verifies,
    intact: gapIsSignature && end <= file.length && digest.equals(messageDigest),
    coversWholeFile: gapIsSignature && end === file.length,
  };
}
