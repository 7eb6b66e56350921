import { createHash } from 'node:crypto';
import type { HashName } from '../../../basics/algorithms/algorithms.ts';
import { PdfDocument } from '../reading/document.ts';
import type { Source } from '../reading/source.ts';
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
      docMdp: docMdpOf(pdf, signature),
    };
  });
}

/** `byteRange` holds pairs of a start and a length, in ascending order. */
export function digestOfRange(source: Source, byteRange: number[], hash: HashName): Buffer {
  const digest = createHash(hash);
  let offset = 0;
  for (const piece of source.pieces()) {
    for (let pair = 0; pair < byteRange.length; pair += 2) {
      const [start = 0, length = 0] = byteRange.slice(pair, pair + 2);
      digest.update(piece.subarray(Math.max(0, start - offset), Math.max(0, start + length - offset)));
    }
    offset += piece.length;
  }
  return digest.digest();
}
