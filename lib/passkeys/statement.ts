import * as z from 'zod';
import { allHashes, keySpecNames } from '../algorithms/algorithms.ts';
import type { Lifetimes } from '../aws/settings.ts';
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
      service: z.string().refine((url) => URL.canParse(url)),
      userID: z.string(),
      credentialID: z.string(),
      subjectDN: z.string().optional(),
      signingKey: z.object({ spec: z.enum(keySpecNames), fingerprint: z.string() }),
      clientId: z.string(),
      clientName: z.string().optional(),
      count: z.int().positive(),
      hashes: z.array(z.string()).optional(),
      digestsSummary: z.object({ digest: z.string(), algorithm: z.enum(allHashes.map(({ name }) => name)) }).optional(),
      labels: z.array(z.string()),
      description: z.string().optional(),
      /** When the page was made. */
      time: z.iso.datetime(),
      /** Nothing is signed on its strength from then on. */
      expires: z.iso.datetime(),
      nonce: z.string(),
    })
    .refine(({ count, hashes, digestsSummary }) => (digestsSummary ? !hashes : hashes?.length === count)),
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
