import { isRefusal } from '../../lib/basics/errors.ts';
import { type FoundSignature, readSignatures } from '../../lib/formats/documents/inspect.ts';
import { subjectOf } from '../pdf/signatures.ts';
import {
  type Approved,
  type FileVerdict,
  hasDigest,
  OTHER_DOCUMENT,
  objectionTo,
  type SignatureVerdict,
} from './approved.ts';
import type { DocumentLink } from './record.ts';

const CONTENT_UNSEEN = 'it is detached, so give --original to check that a file is the one that it signs';
const NEEDS_ORIGINAL = 'give the file that was approved with --original, as the signature does not hold it';

/** For CAdES, XAdES and JAdES. `original` is the file that was sent to be signed. */
export function checkSignatureFile(file: Buffer, approved: Approved, original?: Buffer): FileVerdict {
  const signatures = readSignatures(file).map((found, place): SignatureVerdict => {
    const isDetached = found.intact === undefined;
    const link = approved.links?.get(found.signedDigest.toString('base64'));
    // For a parallel signature the file that was sent is the earlier signature, and not the content.
    const content = link?.envelope === 'Parallel' ? undefined : original;
    const intact = found.intact ?? (content && hasDigest(content, found.contentDigest));
    const objection = objectionTo({ ...found, intact }, approved, (each) => objectionToOriginal(found, each, original));
    const caution = isDetached && !original ? CONTENT_UNSEEN : undefined;
    const field = `${found.format} ${place + 1}`;
    return { field, subject: subjectOf(found.certificate), approved: !objection, remark: objection ?? caution };
  });
  return { approved: signatures.some((signature) => signature.approved), signatures };
}

function objectionToOriginal(found: FoundSignature, link: DocumentLink, given: Buffer | undefined): string | undefined {
  const approved = Buffer.from(link.hash, 'base64');
  if (link.envelope === 'Parallel') {
    if (!given) return NEEDS_ORIGINAL;
    return hasDigest(given, approved) && signsTheSame(found, given) ? undefined : OTHER_DOCUMENT;
  }
  const original = found.original ?? given;
  if (original)
    return spellingsOf(original, found, link).some((each) => hasDigest(each, approved)) ? undefined : OTHER_DOCUMENT;
  if (approved.length !== found.contentDigest.length) return NEEDS_ORIGINAL;
  return approved.equals(found.contentDigest) ? undefined : OTHER_DOCUMENT;
}

function signsTheSame({ contentDigest }: FoundSignature, earlier: Buffer): boolean {
  try {
    return readSignatures(earlier).some((each) =>
      each.original ? hasDigest(each.original, contentDigest) : each.contentDigest.equals(contentDigest),
    );
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

/** A root that was written `<a/>` gets an end tag in order to hold its signature. */
function spellingsOf(original: Buffer, { format }: FoundSignature, { envelope }: DocumentLink): Buffer[] {
  if (format !== 'XAdES' || envelope !== 'Enveloped') return [original];
  return [original, Buffer.from(original.toString('latin1').replace(/><\/[^<>]+>/, '/>'), 'latin1')];
}
