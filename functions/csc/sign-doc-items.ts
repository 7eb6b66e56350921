import { readAlgorithmName, readSignatureAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { type HashAlgorithm, hashAlgorithms, hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { readDigest, readDigests } from '../../lib/basics/algorithms/digests.ts';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { readLevel } from '../../lib/formats/documents/model/support.ts';
import type { DocumentItem } from '../../lib/signing/steps/as-approved.ts';
import { statedHashAlgorithm } from './fields.ts';
import { checkTotalSize, readDocument, readManner } from './manner-fields.ts';
import type { DigestEntry, DocumentEntry, SignDocInput } from './sign-doc-fields.ts';

/** One item for each signature that is asked for, in the order of the request. */
export function itemsOf({ documents = [], documentDigests = [] }: SignDocInput): DocumentItem[] {
  if (documents.length > 0 && documentDigests.length > 0) {
    throw new Refusal('invalid_parameter', 'Both documentDigests and documents parameters passed');
  }
  if (documents.length > 0) return documentItems(documents);
  if (documentDigests.length > 0) return digestItems(documentDigests);
  throw new Refusal('missing_parameter', 'Empty documentDigests and documents objects');
}

function documentItems(entries: DocumentEntry[]): DocumentItem[] {
  checkCount(entries.length, 'documents');
  const items = entries.map((entry, place) => {
    const label = `documents[${place}]`;
    return { document: readDocument(entry.document, label), label, ...signatureOf(entry, () => hashAlgorithms.sha256) };
  });
  checkTotalSize(
    items.map(({ document }) => document),
    'Send documentDigests, or use kms-csc/client, which have no such limit',
  );
  return items;
}

function digestItems(entries: DigestEntry[]): DocumentItem[] {
  checkCount(entries.flatMap(({ hashes }) => hashes).length, 'documentDigests');
  return entries.flatMap((entry, place) => {
    const field = `documentDigests[${place}][hashes]`;
    const byLength = () => hashOfLength(readDigest(entry.hashes[0] ?? '', undefined, field).length);
    const signature = signatureOf(entry, byLength);
    const digests = readDigests(entry.hashes, signature.algorithm.hash, field);
    return digests.map((digest, index) => ({ digest, label: `${field}[${index}]`, ...signature }));
  });
}

function checkCount(count: number, field: string): void {
  if (count > limits.documents) throw invalidParameter(field, `at most ${limits.documents} signatures at a time`);
}

/** `usualHash` serves an algorithm such as rsaEncryption, when nothing in the entry names a hash. */
function signatureOf(entry: DocumentEntry | DigestEntry, usualHash: () => HashAlgorithm | undefined) {
  const { conformance_level: level } = entry;
  const { scheme, hash: implied } = readAlgorithmName(entry.signAlgo);
  const stated = statedHashAlgorithm(entry) ?? (implied || scheme === 'pss' ? undefined : usualHash());
  return {
    ...readManner(entry),
    level: level ? readLevel(level) : undefined,
    algorithm: readSignatureAlgorithm({ ...entry, stated }),
    name: entry.label || undefined,
  };
}
