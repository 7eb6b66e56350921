import * as z from 'zod';
import { invalidParameter } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { authorize as authorizeExplicitly } from '../../lib/signing/approvals/authorize.ts';
import { checkLabelsFit } from '../../lib/signing/approvals/terms.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { integer, reference, text } from '../http/fields.ts';
import { clientData, cscBody, hashAlgorithmFields, hashes, optionalDigests, sadAnswer } from './fields.ts';

const factor = text(limits.secretLength);

const request = z.object({
  credentialID: reference,
  numSignatures: integer(),
  hashes: z.optional(hashes),
  ...hashAlgorithmFields,
  labels: z
    .array(text(limits.labelLength))
    .optional()
    .describe('One for each hash: its name in the audit trail and the history.'),
  PIN: factor.optional(),
  OTP: factor.optional(),
  authData: z
    .array(z.object({ id: z.string(), value: factor.nullish() }))
    .max(limits.listEntries)
    .optional()
    .describe('The v2 form of `PIN` and `OTP`, with those ids.'),
  description: text(limits.descriptionLength).optional(),
  clientData,
});

/** One request is one guess, so two values for a factor are refused before either is tried. */
function factorIn(input: z.output<typeof request>, id: 'PIN' | 'OTP'): string | undefined {
  const inAuthData = input.authData?.filter((entry) => entry.id.toUpperCase() === id).map(({ value }) => value) ?? [];
  const [value, ...others] = new Set([input[id], ...inAuthData].filter(Boolean));
  if (others.length > 0) throw invalidParameter('authData', `it gives more than one ${id}`);
  return value ?? undefined;
}

export const authorize = endpoint({
  summary: 'Authorize signatures with a PIN or OTP',
  auth: bearerToken,
  input: cscBody(request),
  output: sadAnswer,
  async handle({ context, who: bearer, input }) {
    const { labels, hashes = [] } = input;
    if (labels && labels.length !== hashes.length) throw invalidParameter('labels', 'it must have one for each hash');
    checkLabelsFit(labels, 'labels');
    const { sad, expiresIn } = await authorizeExplicitly(context, {
      bearer,
      credentialID: input.credentialID,
      count: input.numSignatures,
      digests: optionalDigests(input),
      labels,
      pin: factorIn(input, 'PIN'),
      otp: factorIn(input, 'OTP'),
      description: input.description,
      clientData: input.clientData,
    });
    return { SAD: sad, expiresIn };
  },
});
