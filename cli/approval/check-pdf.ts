import { isRefusal } from '../../lib/basics/errors.ts';
import { readPdfSignatures } from '../pdf/signatures.ts';
import {
  type Approved,
  type FileVerdict,
  hasDigest,
  OTHER_DOCUMENT,
  objectionTo,
  type SignatureVerdict,
} from './approved.ts';
import { addsOnlySignatures } from './pdf-changes.ts';
import type { DocumentLink } from './record.ts';

// An update that is appended to a PDF can change all that it shows.
const UNSIGNED_END = 'it signs an approved revision, but content that no signature covers was added after it';
const LATER_REVISION = 'a later signature added a revision, which this approval does not cover';
const CHANGED_BY_SIGNING = 'it starts with the approved file, but more than a signature was added to that';

export async function checkPdf(file: Buffer, approved: Approved): Promise<FileVerdict> {
  const found = await readPdfSignatures(file);
  const sound = found.flatMap((each) => ('intact' in each && each.intact && each.verifies ? each.signedLength : []));
  const lastSigned = Math.max(0, ...sound);
  const hasSoundEnd = lastSigned === file.length || (endsInRevision(file) && isKept(file, lastSigned));

  const signatures = found.map((signature): SignatureVerdict => {
    const field = signature.fieldName;
    if ('problem' in signature) return { field, approved: false, remark: `it cannot be read: ${signature.problem}` };
    const signed = file.subarray(0, signature.signedLength);
    const objection =
      objectionTo(signature, approved, (link) => objectionToOriginal(signed, link)) ??
      (hasSoundEnd ? undefined : UNSIGNED_END);
    const caution = signed.length < lastSigned ? LATER_REVISION : undefined;
    return { field, subject: signature.subject, approved: !objection, remark: objection ?? caution };
  });
  return { approved: signatures.some((signature) => signature.approved), signatures };
}

/** `signDoc` only appends, so the approved file is the start of the signed one. */
function objectionToOriginal(signed: Buffer, { hash, length = 0 }: DocumentLink): string | undefined {
  if (!hasDigest(signed.subarray(0, length), Buffer.from(hash, 'base64'))) return OTHER_DOCUMENT;
  return isKept(signed, length) ? undefined : CHANGED_BY_SIGNING;
}

function endsInRevision(file: Buffer): boolean {
  return /%%EOF\s*$/.test(file.subarray(-16).toString('latin1'));
}

/** Whether the file still shows what its first `length` bytes do. What cannot be compared is not vouched for. */
function isKept(file: Buffer, length: number): boolean {
  try {
    return addsOnlySignatures(file.subarray(0, length), file);
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}
