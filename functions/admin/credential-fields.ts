import * as z from 'zod';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { limits } from '../../lib/basics/limits.ts';
import { codeChannels, ownerFactors } from '../../lib/records/items/credential.ts';
import { filledText, flag, integer, newPin, reference, text } from '../http/fields.ts';
import { identifyingScopes, isReservedScope } from '../trident/scopes.ts';
import { status } from './fields.ts';

export const keySpec = z.enum(keySpecNames);

/** What can be set on a credential, and as a default on a certificate profile. */
export const policyFields = {
  authMode: z.enum(['explicit', 'oauth2code']),
  rawScope: filledText(limits.nameLength)
    .regex(/^[!#-[\]-~]+$/, 'it must be one OAuth scope')
    .refine(
      (scope) => !isReservedScope(scope) && !identifyingScopes.includes(scope),
      'that scope means something else',
    ),
  status,
  SCAL: z.preprocess((value) => (typeof value === 'number' ? String(value) : value), z.enum(['1', '2'])),
  multisign: integer(z.int().min(1).max(limits.hashes)),
  pin: newPin.nullable(),
  totp: flag.describe('`true` makes a new seed.'),
  otp: z.enum(codeChannels).nullable().describe("An online code, sent to the user's `email` or `phone`."),
  passkey: flag,
  requireDocuments: flag.describe('Sign only files that the approval page offered. Under sole control it stays on.'),
  ownerSets: z
    .array(z.enum(ownerFactors))
    .min(1, 'it must list pin, totp or both')
    .overwrite((listed) => [...new Set(listed)].sort())
    .nullable()
    .describe('The factors that the owner sets, from an invitation. From then on no admin can change them.'),
  description: text(limits.nameLength).nullable(),
  signatureQualifier: reference.nullable(),
};
