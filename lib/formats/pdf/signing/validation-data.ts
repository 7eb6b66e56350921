import { sha256 } from '../../../basics/encoding.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { PdfDocument } from '../reading/document.ts';
import { unlessDamaged } from '../reading/refusals.ts';
import { appended, type Source } from '../reading/source.ts';
import { checkEarlierSignatures } from '../structure/earlier-signatures.ts';
import { readBack } from '../writing/read-back.ts';
import { Update } from '../writing/update.ts';
import { writeUpdate } from '../writing/write.ts';

const KINDS = [
  ['certificates', 'Certs'],
  ['ocspResponses', 'OCSPs'],
  ['crls', 'CRLs'],
] as const;

/** An item that cannot be read is of no use to a validator either, and so counts as absent. */
function stored(pdf: PdfDocument, key: string): Buffer[] {
  return pdf.items(pdf.dict(pdf.catalog, 'DSS'), key).flatMap((item) => unlessDamaged(() => [pdf.data(item)]) ?? []);
}

/** What the document security store (/DSS) holds. */
export function readValidationData(source: Source): ValidationData {
  const pdf = new PdfDocument(source);
  return { certificates: stored(pdf, 'Certs'), ocspResponses: stored(pdf, 'OCSPs'), crls: stored(pdf, 'CRLs') };
}

/** Adds what the store lacks. If that is nothing, the source comes back as it is. */
export function appendValidationData(source: Source, data: ValidationData): Source {
  const pdf = new PdfDocument(source);
  const update = new Update(pdf);
  for (const [kind, key] of KINDS) {
    const missing = new Map(data[kind].map((der) => [sha256(der).toString('hex'), der]));
    for (const der of stored(pdf, key)) missing.delete(sha256(der).toString('hex'));
    const streams = [...missing.values()].map((der) => update.addStream({}, der));
    // The entry of one signature in /VRI may share the array, and must stay as it is.
    if (streams.length > 0) update.pushToCopy(update.dictIn(pdf.catalog, 'DSS'), key, ...streams);
  }
  if (update.added.length === 0) return source;
  checkEarlierSignatures(pdf);
  const revision = writeUpdate(update);
  readBack(pdf, revision);
  return appended(source, revision.tail);
}
