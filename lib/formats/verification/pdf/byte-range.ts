import { PdfDocument } from '../../pdf/reading/document.ts';
import { firstBytes, piecesInRange, type Source } from '../../pdf/reading/source.ts';
import { type ExistingSignature, signaturesOf } from '../../pdf/structure/signatures.ts';
import { Obstacle } from '../model/problems.ts';
import { endsCleanly } from './loose-bytes.ts';

const badRange = (cause: string) => new Obstacle('malformed', `its byte range ${cause}`);

/** Where the bytes end that it says it signs. */
export function endOf({ byteRange: [, , start = 0, length = 0] }: ExistingSignature): number {
  return start + length || 0;
}

/** All from the start of the file, but for one gap. */
export function signedPieces(file: Source, signature: ExistingSignature): Iterable<Buffer> {
  const { byteRange } = signature;
  const [start, gapStart = 0, gapEnd = 0] = byteRange;
  const areCounts = byteRange.every((number) => Number.isSafeInteger(number) && number >= 0);
  if (byteRange.length !== 4 || !areCounts || start !== 0 || gapStart >= gapEnd) throw badRange('is malformed');
  if (endOf(signature) > file.length) throw badRange('goes beyond the end of the file');
  return piecesInRange(file, byteRange);
}

/**
 * The PDF as it was when it was signed. The gap must be this very signature and nothing else, and the signed bytes
 * must hold its field: a later update could give it another one, or say that it certifies nothing.
 */
export function signedRevision(pdf: PdfDocument, signature: ExistingSignature): PdfDocument {
  const { fieldName, contents, byteRange } = signature;
  const [, gapStart = 0, gapEnd = 0] = byteRange;
  const hex = `<${contents.toString('hex')}>`;
  const fits = gapStart >= 0 && gapEnd - gapStart === hex.length && Number.isSafeInteger(gapStart + endOf(signature));
  if (!fits || pdf.source.read(gapStart, gapEnd).toString('latin1').toLowerCase() !== hex) {
    throw badRange('leaves out more than the signature itself');
  }
  if (endOf(signature) >= pdf.source.length) return pdf;
  const source = firstBytes(pdf.source, endOf(signature));
  if (!endsCleanly(source)) throw badRange('does not end where a revision of the PDF does');
  const revision = new PdfDocument(source);
  const isOwn = (each: ExistingSignature) =>
    each.fieldName === fieldName && each.contents.equals(contents) && String(each.byteRange) === String(byteRange);
  if (!signaturesOf(revision).some(isOwn)) throw badRange('does not cover its own field');
  return revision;
}
