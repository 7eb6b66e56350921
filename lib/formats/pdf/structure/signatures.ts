import { createHash } from 'node:crypto';
import type { HashName } from '../../../basics/algorithms/algorithms.ts';
import { PdfDocument } from '../reading/document.ts';
import { piecesInRange, type Source } from '../reading/source.ts';
import { fieldsOf } from './fields.ts';
import { docMdpOf } from './restrictions.ts';

export interface ExistingSignature {
  fieldName: string;
  subFilter: string | undefined;
  isTimestamp: boolean;
  /** With the zeros that pad it. Empty if it has none. */
  contents: Buffer;
  /** As the file states it, unchecked. */
  byteRange: number[];
  /** When it says that it was made, as a PDF date. */
  time: string | undefined;
  /** The permission, if it certifies the document. */
  docMdp: number | undefined;
}

/** Signatures and document time stamps, in the order of their fields. */
export function listSignatures(source: Source): ExistingSignature[] {
  return signaturesOf(new PdfDocument(source));
}

export function signaturesOf(pdf: PdfDocument): ExistingSignature[] {
  return fieldsOf(pdf).flatMap(({ name, signature }) => {
    if (!signature) return [];
    const subFilter = pdf.name(signature, 'SubFilter');
    const contents = pdf.get(signature, 'Contents');
    return {
      fieldName: name,
      subFilter,
      isTimestamp: subFilter === 'ETSI.RFC3161',
      // Without its home it is not decrypted: a signature's contents are never encrypted.
      contents:
        pdf.bytes(contents?.kind === 'string' ? { ...contents, home: undefined } : undefined) ?? Buffer.alloc(0),
      byteRange: pdf.numbers(signature, 'ByteRange'),
      time: pdf.text(pdf.get(signature, 'M')),
      docMdp: docMdpOf(pdf, signature),
    };
  });
}

export function digestOfRange(source: Source, byteRange: number[], hash: HashName): Buffer {
  const digest = createHash(hash);
  for (const piece of piecesInRange(source, byteRange)) digest.update(piece);
  return digest.digest();
}
