import * as z from 'zod';
import type { SigningAsk } from '../../lib/access/oauth/requests/authorization-request.ts';
import { readHashAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { hashOfLength } from '../../lib/basics/algorithms/algorithms.ts';
import { readDigests } from '../../lib/basics/algorithms/digests.ts';
import { hashTypes } from '../../lib/basics/algorithms/hash-types.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { writeTerms } from '../../lib/records/items/document-terms.ts';
import type { PendingApproval } from '../../lib/records/items/grant.ts';
import { parseJson } from '../http/body.ts';
import { integer, reference, text } from '../http/fields.ts';
import { parse } from '../http/input.ts';
import { mannerMemberOf, readDocumentEntries } from './document-entries.ts';

const FIELD = 'authorization_details';

/** The forms of CSC 2.0 and 2.2. */
export const detailTypes = ['credential', 'https://cloudsignatureconsortium.org/2025/credential'];

/** CSC 2.0 has no `numSignatures`, and the EU wallet's 0.2.0 cannot read an answer that adds one. */
const UNCOUNTED_STYLE = 'uncounted';

/** Its other members are those by which `signDoc` is told how to sign. */
const documentDigest = z.looseObject({
  hash: z.string(),
  label: text(limits.labelLength).nullish(),
  hashType: z.string().toLowerCase().pipe(z.enum(hashTypes)).nullish(),
  document: z.string().nullish(),
});

const details = z.tuple(
  [
    z.object({
      type: z.enum(detailTypes),
      credentialID: reference.nullish(),
      signatureQualifier: reference.nullish(),
      numSignatures: integer().nullish(),
      documentDigests: z.array(documentDigest),
      hashAlgorithmOID: z.string().nullish(),
    }),
  ],
  'it must be an array of one entry',
);

const anyEntries = z.array(z.looseObject({ type: z.unknown(), documentDigests: z.array(z.looseObject({})).catch([]) }));

/** RFC 9396 has its own error for details that are well formed, but ask for what the server does not do. */
function checkUnderstood(sent: unknown): void {
  const refuse = (cause: string) =>
    new Refusal('invalid_authorization_details', `Invalid parameter ${FIELD}: ${cause}`);
  for (const entry of anyEntries.safeParse(sent).data ?? []) {
    if (!detailTypes.some((type) => type === entry.type)) throw refuse(`its type must be ${detailTypes.join(' or ')}`);
    // An approval does not bind these, so accepting them would let the client believe that it did.
    const holders: Record<string, unknown>[] = [entry, ...entry.documentDigests];
    if (holders.some(({ circumstantialData }) => [circumstantialData ?? []].flat().length > 0)) {
      throw refuse('circumstantialData is not supported in an approval');
    }
    const misplaced = mannerMemberOf(entry);
    if (misplaced) throw refuse(`${misplaced} belongs into each entry of documentDigests`);
  }
}

export function readDetails(json: string): { signing: SigningAsk; files?: Buffer[] } {
  const sent = parseJson(json, FIELD);
  checkUnderstood(sent);
  const [detail] = parse(details, sent, FIELD);
  const { type, documentDigests, hashAlgorithmOID, numSignatures } = detail;
  const ask = {
    credentialID: detail.credentialID ?? undefined,
    signatureQualifier: detail.signatureQualifier ?? undefined,
    style: type === 'credential' && typeof numSignatures !== 'number' ? UNCOUNTED_STYLE : type,
  };
  if (documentDigests.length === 0 && typeof numSignatures === 'number')
    return { signing: { ...ask, count: numSignatures } };
  const hash = hashAlgorithmOID ? readHashAlgorithm(hashAlgorithmOID) : undefined;
  const digests = readDigests(
    documentDigests.map((entry) => entry.hash),
    hash,
    'documentDigests',
  );
  const { terms, files } = readDocumentEntries(documentDigests, digests);
  const stated = documentDigests.map(({ hashType }, place) => (terms[place] ? 'sodr' : (hashType ?? null)));
  const signing = {
    ...ask,
    count: numSignatures ?? documentDigests.length,
    hashes: digests.map(toBase64),
    hashTypes: stated.some(Boolean) ? stated : undefined,
    documentTerms: terms.some(Boolean) ? terms.map(writeTerms) : undefined,
    labels: documentDigests.map(({ label }) => label ?? ''),
  };
  return { signing, files };
}

export const detailsAnswer = z.array(
  z.object({
    type: z.string(),
    credentialID: z.string(),
    signatureQualifier: z.string().optional(),
    numSignatures: z.int().optional(),
    documentDigests: z.array(z.object({ hash: z.string(), label: z.string() })),
    hashAlgorithmOID: z.string().optional(),
  }),
);

/** Written from what was bound, not copied from the request. */
export function approvedDetails(approved: PendingApproval): z.output<typeof detailsAnswer> | undefined {
  const { activation: approval, style = '' } = approved;
  const { credentialID, signatureQualifier, terms } = approval;
  const { hashes, count, labels = approved.labels } = terms;
  const [type, numSignatures] = style === UNCOUNTED_STYLE ? ['credential', undefined] : [style, count];
  // Without digests no algorithm is bound, and the EU wallet rejects details that name none.
  if (!detailTypes.includes(type) || !hashes) return undefined;
  const documentDigests = hashes.map((hash, place) => ({ hash, label: labels?.[place] ?? '' }));
  const hashAlgorithmOID = hashOfLength(Buffer.byteLength(hashes[0] ?? '', 'base64'))?.oid;
  return [{ type, credentialID, signatureQualifier, numSignatures, documentDigests, hashAlgorithmOID }];
}
