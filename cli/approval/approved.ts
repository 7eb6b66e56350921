import { createHash } from 'node:crypto';
import { hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import type { DocumentTerms } from '../../lib/records/items/document-terms.ts';
import { keyFingerprint } from '../../lib/signing/passkeys/fingerprint.ts';
import type { Statement } from '../../lib/signing/passkeys/statement.ts';
import { keepsTerms } from './check-record.ts';
import type { DocumentLink, SignedRecord } from './record.ts';
import type { Signature, Signed } from './signatures.ts';

/** What a signature is held against. Digests are in base64. */
export interface Approved {
  /** Those that the key was to sign as they are. */
  hashes: string[];
  /** For a record of `signDoc`: what was approved, by the digest that the key then signed. */
  links?: Map<string, DocumentLink>;
  /** What the passkey approved of how such a document is signed. A file that is listed twice may have several. */
  termsOf(link: DocumentLink): DocumentTerms[];
  /** The fingerprint of the key that was to sign. */
  signingKey: string;
}

export interface SignatureVerdict {
  /** In a PDF the signature's field, and otherwise its format and number. */
  field: string;
  subject?: string | undefined;
  approved: boolean;
  /** Why it is not the approved one, or what a reader must know although it is. */
  remark?: string;
}

export interface FileVerdict {
  approved: boolean;
  signatures: SignatureVerdict[];
}

export function approvedBy(
  { hashes, hashTypes, documentTerms = [], signingKey }: Statement,
  record: SignedRecord,
): Approved {
  const direct = hashes?.filter((_, place) => (hashTypes?.[place] ?? 'dtbsr') === 'dtbsr');
  const links = record.documents?.map((link, place) => [record.hashes[place] ?? '', link] as const);
  return {
    hashes: direct ?? (links ? [] : record.hashes),
    links: new Map(links),
    termsOf: (link) =>
      documentTerms.flatMap((terms, place) =>
        terms && hashes?.[place] === link.hash && keepsTerms(link, terms) ? terms : [],
      ),
    signingKey: signingKey.fingerprint,
  };
}

/** The record only says where to look: `objectToFile` must find the approved file in what was signed. */
export function objectionTo(
  { signed, fault }: Signature,
  { hashes, links, signingKey }: Approved,
  objectToFile: (link: DocumentLink, signed: Signed) => string | undefined,
): string | undefined {
  if (!signed) return `it cannot be read: ${fault ?? 'it states no digest of a document'}`;
  if (fault) return fault;
  const digest = toBase64(signed.digest);
  const link = links?.get(digest);
  if (!link && !hashes.includes(digest)) return 'it is intact, but its hash was not approved';
  if (keyFingerprint(signed.certificate.publicKey) !== signingKey) return 'it was made with another key';
  if (!link) return undefined;
  if (link.hashType === 'sodr') return objectToFile(link, signed);
  return link.hash === toBase64(signed.contentDigest) ? undefined : OTHER_DOCUMENT;
}

export const OTHER_DOCUMENT = 'it signs another document than the one that was approved';

export function hasDigest(bytes: Uint8Array, digest: Buffer): boolean {
  const hash = hashOfLength(digest.length);
  return !!hash && createHash(hash.name).update(bytes).digest().equals(digest);
}
