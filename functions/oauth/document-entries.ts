import { createHash } from 'node:crypto';
import { hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { invalidParameter, isRefusal, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import type { DocumentTerms } from '../../lib/records/items/document-terms.ts';
import { kindOf } from '../../lib/signing/terms/glance.ts';
import { checkKindSuits, checkManner, settle } from '../../lib/signing/terms/manner.ts';
import {
  checkTotalSize,
  mannerEntry,
  mannerFields,
  mannerSpellings,
  readDocument,
  readManner,
  withPlainProps,
} from '../csc/manner-fields.ts';
import type { Members } from '../http/body.ts';
import { parse, withAliases } from '../http/input.ts';

type Entry = Members & { label?: string | null; hashType?: string | null; document?: string | null };

/** The first member by which this says how a file will be signed. An empty list says nothing. */
export function mannerMemberOf(holder: Members): string | undefined {
  const members = withAliases(holder, mannerSpellings);
  return Object.keys(mannerFields).find((name) => [members[name] ?? []].flat().length > 0);
}

/** What the entries of `documentDigests` say beyond their hashes: how each will be signed, and the files to show. */
export function readDocumentEntries(entries: Entry[], digests: Buffer[]) {
  const files = entries.map(({ document }, place) =>
    typeof document === 'string' ? readDocument(document, `documentDigests[${place}][document]`) : undefined,
  );
  const shown = files.filter((file) => file !== undefined);
  if (shown.length > limits.documents)
    throw invalidParameter('documentDigests', `at most ${limits.documents} can be shown`);
  checkTotalSize(shown, 'Show fewer at a time');
  const terms = entries.map((entry, place) => {
    try {
      return termsOf(entry, digests[place] as Buffer, files[place]);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      throw new Refusal('invalid_authorization_details', `documentDigests[${place}]: ${error.message}`);
    }
  });
  return { terms, files: shown };
}

function termsOf(entry: Entry, digest: Buffer, file: Buffer | undefined): DocumentTerms | null {
  const member = file ? 'document' : mannerMemberOf(entry);
  if (!member) return null;
  if ((entry.hashType ?? 'sodr') !== 'sodr')
    throw invalidParameter(member, 'it is for a whole file, whose hashType is sodr');
  const members = withPlainProps(withAliases(entry, mannerSpellings));
  if (members.signature_format === undefined) throw invalidParameter(member, 'it needs signature_format');
  const stated = readManner(parse(mannerEntry, members));
  const manner = settle(stated, file);
  checkManner(stated, manner);
  const shown = file && { kind: kindOf(checked(file, digest), manner.format), length: file.length };
  if (shown) checkKindSuits(manner, shown.kind);
  return { ...manner, label: entry.label || undefined, shown };
}

function checked(file: Buffer, digest: Buffer): Buffer {
  if (file.length === 0) throw invalidParameter('document', 'it is empty');
  const hash = hashOfLength(digest.length);
  if (hash && createHash(hash.name).update(file).digest().equals(digest)) return file;
  throw invalidParameter('document', "it does not have the entry's hash");
}
