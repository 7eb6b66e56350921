import * as z from 'zod/mini';
import type { Lifetimes } from '../../aws/runtime/settings.ts';
import { allHashes, keySpecNames } from '../../basics/algorithms/algorithms.ts';
import { hashTypes } from '../../basics/algorithms/hash-types.ts';
import type { DocumentTerms } from '../../records/items/document-terms.ts';
import { parseObject, passkeyRefusal } from './assertion.ts';

export const STATEMENT_TYPE = 'kms-csc approval 1';

/** How far the clocks of two functions may differ. */
export const CLOCK_SKEW_MILLISECONDS = 60_000;

// Lazy, so that a cold start pays for it only when a passkey is used.
const statementFields = z.lazy(() =>
  z
    .object({
      type: z.literal(STATEMENT_TYPE),
      /** The service's base URL. */
      service: z.string().check(z.refine((url) => URL.canParse(url))),
      userID: z.string(),
      credentialID: z.string(),
      subjectDN: z.optional(z.string()),
      signingKey: z.object({ spec: z.enum(keySpecNames), fingerprint: z.string() }),
      clientId: z.string(),
      clientName: z.optional(z.string()),
      count: z.int().check(z.positive()),
      hashes: z.optional(z.array(z.string())),
      hashTypes: z.optional(z.array(z.nullable(z.enum(hashTypes)))),
      /** One for each hash, if any has them. */
      documentTerms: z.optional(z.array(z.nullable(z.custom<DocumentTerms>((terms) => typeof terms === 'object')))),
      digestsSummary: z.optional(
        z.object({ digest: z.string(), algorithm: z.enum(allHashes.map(({ name }) => name)) }),
      ),
      labels: z.array(z.string()),
      description: z.optional(z.string()),
      /** When the page was made. */
      time: z.iso.datetime(),
      /** After this, the statement approves nothing. */
      expires: z.iso.datetime(),
      nonce: z.string(),
    })
    .check(z.refine(({ count, hashes, digestsSummary }) => (digestsSummary ? !hashes : hashes?.length === count))),
);

/** What an approval page showed. The passkey signs the SHA-256 of its JSON text. */
export type Statement = z.output<typeof statementFields>;

/** From the approval page to the end of the last SAD that it can lead to. */
export function longestLifeMilliseconds({ approval, pushedRequest, authorizationCode, sad, sadExtended }: Lifetimes) {
  return 1000 * (approval + pushedRequest + authorizationCode + Math.max(sad, sadExtended));
}

export function readStatement(text: string): Statement {
  const { data } = statementFields.safeParse(parseObject(text));
  if (data) return data;
  throw passkeyRefusal('does not come with an approval statement');
}
