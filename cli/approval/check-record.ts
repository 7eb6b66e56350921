import { createPublicKey } from 'node:crypto';
import { hashOfLength, keySpecs, signatureOid } from '../../lib/basics/algorithms/algorithms.ts';
import { digestInfo } from '../../lib/basics/algorithms/der-forms.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import type { DocumentTerms } from '../../lib/records/items/document-terms.ts';
import { summaryCovers } from '../../lib/signing/approvals/allowance.ts';
import { approvalIdOf, verifyEvidence } from '../../lib/signing/approvals/passkey-evidence.ts';
import { CLOCK_SKEW_MILLISECONDS, type Statement } from '../../lib/signing/passkeys/statement.ts';
import type { SignItem } from '../../lib/signing/steps/sign-hashes.ts';
import { type DocumentLink, rejected, type SignedRecord } from './record.ts';

/** Finding which digests of a batch came inside a DigestInfo doubles in cost with each one. */
const LARGEST_MIXED_BATCH = 12;

/** A digest that the record says was taken out of the approval. */
type Spent = Pick<SignItem, 'digest'> & Partial<SignItem> & { link?: DocumentLink };

/** Returns what the passkey signed, if the evidence verifies and the rest of the record agrees with it. */
export function checkRecord(record: SignedRecord): Statement {
  const { approval } = record;
  if (!isCanonicalPem(approval.publicKey)) throw rejected("The record's approval.publicKey was changed");
  if (record.approvalId !== approvalIdOf(approval)) {
    throw rejected("The record's approval.statement or its approvalId was changed: one is not the hash of the other");
  }
  const statement = verifyEvidence(approval);
  for (const member of ['credentialID', 'clientId', 'userID'] as const) {
    if (record[member] !== statement[member]) throw disagrees(member);
  }
  const time = Date.parse(record.time);
  const distance = Math.max(Date.parse(statement.time) - time, time - Date.parse(statement.expires));
  if (distance > CLOCK_SKEW_MILLISECONDS) throw disagrees('time');

  const items = signedItems(record, statement);
  const { documents } = record;
  if (documents && documents.length !== items.length) throw disagrees('documents');
  const approved = documents?.map((link) => ({ digest: Buffer.from(link.hash, 'base64'), link })) ?? items;
  if (!isApproved(approved, statement)) throw disagrees(documents ? 'documents' : 'hashes');
  return statement;
}

/** A PEM reader skips stray text, which would let this member change unnoticed. */
function isCanonicalPem(publicKey: string): boolean {
  try {
    return createPublicKey(publicKey).export({ type: 'spki', format: 'pem' }) === publicKey;
  } catch {
    return false;
  }
}

function signedItems({ hashes, hashAlgorithmOID, signAlgo, signAlgos }: SignedRecord, { signingKey }: Statement) {
  if (signAlgos && (signAlgos.length !== hashes.length || signAlgos[0] !== signAlgo)) throw disagrees('signAlgos');
  const schemes = keySpecs[signingKey.spec].family === 'ec' ? (['ecdsa'] as const) : (['pkcs1', 'pss'] as const);
  return hashes.map((text, place): SignItem => {
    const digest = Buffer.from(text, 'base64');
    const hash = hashOfLength(digest.length);
    if (!hash || toBase64(digest) !== text) throw disagrees('hashes');
    if (place === 0 && hash.oid !== hashAlgorithmOID) throw disagrees('hashAlgorithmOID');
    const scheme = schemes.find((each) => signatureOid({ scheme: each, hash }) === (signAlgos?.[place] ?? signAlgo));
    if (!scheme) throw disagrees('signAlgo');
    return { digest, algorithm: { scheme, hash } };
  });
}

/** An approval may be spent in several calls, each with its own record, so a record may hold only some hashes. */
function isApproved(items: Spent[], statement: Statement): boolean {
  const { count, hashes = [], hashTypes, documentTerms, digestsSummary } = statement;
  if (items.length > count) return false;
  if (digestsSummary) return formsAsSent(items).some((form) => summaryCovers(digestsSummary, form));
  const unspent = hashes.map((hash, place) => ({ hash, place }));
  return items.every(({ digest, link }) => {
    const [wanted, hashType] = [toBase64(digest), link?.hashType ?? 'dtbsr'];
    const fits = (place: number) =>
      (hashTypes?.[place] ?? hashType) === hashType && keepsTerms(link, documentTerms?.[place]);
    const found = unspent.findIndex(({ hash, place }) => hash === wanted && fits(place));
    return found >= 0 && unspent.splice(found, 1);
  });
}

export function keepsTerms(link: DocumentLink | undefined, terms: DocumentTerms | null | undefined): boolean {
  if (Boolean(link?.shown) !== Boolean(terms?.shown)) return false;
  return !terms || (link?.format === terms.format && link.envelope === terms.envelope);
}

/** A summary may be over DigestInfos, and a record keeps only the digests in them. */
function formsAsSent(items: Spent[]): Spent[][] {
  const wrapped = (item: Spent) =>
    item.algorithm?.scheme === 'pkcs1' ? { ...item, digestInfo: digestInfo(item.algorithm.hash, item.digest) } : item;
  if (items.length > LARGEST_MIXED_BATCH) return [items.map(wrapped)];
  return Array.from({ length: 2 ** items.length }, (_, choice) =>
    items.map((item, place) => ((choice >> place) & 1 ? wrapped(item) : item)),
  );
}

function disagrees(member: string) {
  return rejected(`The record's member ${member} does not agree with what the passkey approved`);
}
