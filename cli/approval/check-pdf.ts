import { isRefusal } from '../../lib/basics/errors.ts';
import { PdfDocument } from '../../lib/formats/pdf/reading/document.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { isVisible } from '../../lib/formats/verification/pdf/changes/appearances.ts';
import { changesBetween } from '../../lib/formats/verification/pdf/changes/compare.ts';
import { looseBytesIn } from '../../lib/formats/verification/pdf/loose-bytes.ts';
import {
  type Approved,
  type FileVerdict,
  hasDigest,
  OTHER_DOCUMENT,
  objectionTo,
  type SignatureVerdict,
} from './approved.ts';
import type { DocumentLink } from './record.ts';
import { signaturesIn } from './signatures.ts';

// An update that is appended to a PDF can change all that it shows.
const UNSIGNED_END = 'it signs an approved revision, but content that no signature covers was added after it';
const LATER_REVISION = 'a later signature added a revision, which this approval does not cover';
const CHANGED_BY_SIGNING = 'it starts with the approved file, but more than a signature was added to that';

export function checkPdf(file: Buffer, approved: Approved): FileVerdict {
  const found = signaturesIn(file).signatures;
  const lastSigned = Math.max(0, ...found.flatMap(({ fault, signedLength }) => (fault ? [] : signedLength)));
  const hasSoundEnd = lastSigned === file.length || addsOnlySignatures(file, lastSigned);

  const signatures = found.map((signature): SignatureVerdict => {
    const { field, subject, signedLength } = signature;
    const signed = file.subarray(0, signedLength);
    const objection =
      objectionTo(signature, approved, (link) => objectionToOriginal(signed, link, field, approved)) ??
      (hasSoundEnd ? undefined : UNSIGNED_END);
    const caution = signedLength < lastSigned ? LATER_REVISION : undefined;
    return { field, subject, approved: !objection, remark: objection ?? caution };
  });
  return { approved: signatures.some((signature) => signature.approved), signatures };
}

/** `signDoc` only appends, so the approved file is the start of the signed one. */
function objectionToOriginal(
  signed: Buffer,
  link: DocumentLink,
  field: string,
  { termsOf }: Approved,
): string | undefined {
  const { hash, length = 0 } = link;
  if (!hasDigest(signed.subarray(0, length), Buffer.from(hash, 'base64'))) return OTHER_DOCUMENT;
  const mayShow = termsOf(link).some((terms) => (terms.field ? terms.field === field : terms.visible));
  return addsOnlySignatures(signed, length, mayShow ? field : undefined) ? undefined : CHANGED_BY_SIGNING;
}

/**
 * Whether the file adds to its first `length` bytes only invisible signatures, time stamps and validation data.
 * Only the signature in `visibleField` may show. What cannot be compared is not vouched for.
 */
export function addsOnlySignatures(file: Buffer, length: number, visibleField?: string): boolean {
  try {
    const after = new PdfDocument(bytesSource(file));
    const { changed, form } = changesBetween(new PdfDocument(bytesSource(file.subarray(0, length))), after);
    const shows = [...form.added, ...form.signed].some(
      (field) => field.name !== visibleField && isVisible(after, field),
    );
    return changed.length + form.filled.length === 0 && !shows && !looseBytesIn(after, length);
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}
