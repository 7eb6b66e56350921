import { createHash } from 'node:crypto';
import { type HashAlgorithm, hashOfLength } from '../../basics/algorithms/algorithms.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { DocumentRequest, PreparedDocument } from '../../formats/documents/types.ts';
import type { Terms } from '../../records/items/approval.ts';
import { readTerms } from '../../records/items/document-terms.ts';
import type { ApprovedDigest } from '../approvals/allowance.ts';
import { type Entry, termsFinder } from '../terms/match.ts';
import type { CheckedApproval } from './check-approval.ts';

export type DocumentItem = DocumentRequest & Entry & ({ document: Buffer } | { digest: Uint8Array });

/** What the approval must cover for each item, and the item with the defaults that the page named. */
export function asApproved(
  checked: CheckedApproval,
  items: DocumentItem[],
): (ApprovedDigest & { item: DocumentItem })[] {
  const findTerms = termsFinder(checked.terms, checked.used);
  return items.map((item) => {
    const digest = 'digest' in item ? item.digest : approvedHashOf(item.document, checked.terms, item.algorithm.hash);
    const terms = findTerms(item, digest);
    const stated = readTerms(terms);
    if (stated) return { digest, terms, item: { ...item, envelope: stated.envelope, xmlProfile: stated.xmlProfile } };
    // Every other envelope signs the file itself. This one signs what the file says, which can be any other text.
    if (item.envelope === 'Parallel' && checked.approval.approval.method !== 'explicit') {
      const advice = 'State signature_format and signed_envelope_property in its entry of authorization_details';
      throw new Refusal(
        'invalid_parameter',
        `Invalid parameter ${item.label}: the approval page did not say Parallel. ${advice}`,
      );
    }
    return { digest, item };
  });
}

/** A detached signature names its content only by a digest, so to show it is not to show what is signed. */
export function checkContentWasShown({ credential }: CheckedApproval, documents: PreparedDocument[]): void {
  if (!credential.requireDocuments || !documents.some(({ envelope, detached }) => envelope === 'Parallel' && detached))
    return;
  const cause =
    'The credential signs only what its owner could read, and a detached signature does not hold its content';
  throw new Refusal('invalid_parameter', `${cause}. Sign that content as Detached`);
}

/**
 * The hash of a whole file, by the approval's algorithm, which need not be the signature's. An approval keeps only
 * its hashes, but their length tells the algorithm. One without hashes leaves it to the signature.
 */
function approvedHashOf(file: Uint8Array, { hashes = [] }: Terms, ofSignature: HashAlgorithm): Buffer {
  const hashWith = ({ name }: HashAlgorithm) => createHash(name).update(file).digest();
  const lengths = new Set(hashes.map((hash) => Buffer.byteLength(hash, 'base64')));
  const digests = [...lengths].flatMap((length) => hashOfLength(length) ?? []).map(hashWith);
  return digests.find((digest) => hashes.includes(toBase64(digest))) ?? hashWith(ofSignature);
}
