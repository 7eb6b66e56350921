import { isRefusal } from '../../lib/basics/errors.ts';
import {
  type Approved,
  type FileVerdict,
  hasDigest,
  OTHER_DOCUMENT,
  objectionTo,
  type SignatureVerdict,
} from './approved.ts';
import type { DocumentLink } from './record.ts';
import { type Signed, signaturesIn } from './signatures.ts';

const CONTENT_UNSEEN = 'it is detached, so give --original to check that a file is the one that it signs';
const NEEDS_ORIGINAL = 'give the file that was approved with --original, as the signature does not hold it';
const CHANGED = 'the document was changed after it was signed';

/** For CAdES, XAdES and JAdES. `original` is the file that was sent to be signed. */
export function checkSignatureFile(file: Buffer, approved: Approved, original?: Buffer): FileVerdict {
  const { signatures: found, unsigned } = signaturesIn(file);
  const signatures = found.map((signature): SignatureVerdict => {
    const { field, subject, signed } = signature;
    const isDetached = signed?.originals.length === 0;
    // For a parallel signature the file that was sent is the earlier signature, and not the content.
    const isParallel = signed && approved.links?.get(signed.digest.toString('base64'))?.envelope === 'Parallel';
    const isOfOther = isDetached && original && !isParallel && !hasDigest(original, signed.contentDigest);
    const objection = isOfOther
      ? CHANGED
      : (objectionTo(signature, approved, (link, each) => objectionToOriginal(each, link, original)) ?? unsigned);
    const caution = isDetached && !original ? CONTENT_UNSEEN : undefined;
    return { field, subject, approved: !objection, remark: objection ?? caution };
  });
  return { approved: signatures.some((signature) => signature.approved), signatures };
}

function objectionToOriginal(signed: Signed, link: DocumentLink, given: Buffer | undefined): string | undefined {
  const approved = Buffer.from(link.hash, 'base64');
  if (link.envelope === 'Parallel') {
    if (!given) return NEEDS_ORIGINAL;
    return hasDigest(given, approved) && signsTheSame(signed, given) ? undefined : OTHER_DOCUMENT;
  }
  const originals = signed.originals.length === 0 && given ? [given] : signed.originals;
  if (originals.length > 0) return originals.some((each) => hasDigest(each, approved)) ? undefined : OTHER_DOCUMENT;
  if (approved.length !== signed.contentDigest.length) return NEEDS_ORIGINAL;
  return approved.equals(signed.contentDigest) ? undefined : OTHER_DOCUMENT;
}

function signsTheSame({ contentDigest }: Signed, earlier: Buffer): boolean {
  try {
    return signaturesIn(earlier).signatures.some(({ signed }) => {
      const [original] = signed?.originals ?? [];
      return original ? hasDigest(original, contentDigest) : signed?.contentDigest.equals(contentDigest);
    });
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}
