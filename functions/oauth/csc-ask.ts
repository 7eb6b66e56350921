import * as z from 'zod';
import type { ScopedAsk, SigningAsk } from '../../lib/access/oauth/requests/authorization-request.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { invalidParameter, missingParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { aliases, hashAlgorithmFields, optionalDigests } from '../csc/fields.ts';
import type { Members } from '../http/body.ts';
import { integer, reference, text } from '../http/fields.ts';
import { parse, withAliases } from '../http/input.ts';
import { readDetails } from './authorization-details.ts';
import { readChangeAsk } from './change-ask.ts';

/** Marks a request that used v1's `hash`, whose token is of type `SAD`. */
export const V1_STYLE = 'v1';

export const cscAskFields = z.object({
  credentialID: reference.optional(),
  signatureQualifier: reference.optional(),
  numSignatures: integer().optional(),
  hashes: z.string().optional().describe('Digests in base64url, joined by commas. In v1, `hash`.'),
  ...hashAlgorithmFields,
  authorization_details: z
    .string()
    .optional()
    .describe(
      "JSON. Takes the place of the other credential parameters. An entry of its `documentDigests` may hold the file as `document`, and `signDoc`'s members that say how it will be signed.",
    ),
  description: text(limits.descriptionLength).optional(),
});

export function readCscAsk(members: Members, scopes: string[]): ScopedAsk {
  const fields = parse(cscAskFields, withAliases(members, aliases));
  const change = readChangeAsk(scopes, fields);
  if (change) return { scopes: [change.scope], change };
  const { credentialID, signatureQualifier, numSignatures, hashes, authorization_details, description } = fields;
  const hasCredentialParameters = [credentialID, signatureQualifier, numSignatures, hashes].some(
    (value) => value !== undefined,
  );
  const [scope = authorization_details ? 'credential' : 'service', ...others] = scopes;
  if (others.length > 0 || (scope !== 'service' && scope !== 'credential')) {
    throw new Refusal('invalid_scope', 'The scope is either service or credential');
  }
  if (scope === 'service') {
    if (!hasCredentialParameters && !authorization_details) return { scopes: [scope] };
    throw invalidParameter('scope', 'credential parameters need the scope credential');
  }
  if (authorization_details && hasCredentialParameters) {
    throw invalidParameter('authorization_details', 'it takes the place of the credential parameters');
  }

  const { signing, files } = authorization_details
    ? readDetails(authorization_details)
    : { signing: fromParameters(fields, members) };
  if (!signing.credentialID && !signing.signatureQualifier) throw missingParameter('credentialID');
  return { scopes: [scope], signing: { ...signing, description }, files };
}

function fromParameters(fields: z.output<typeof cscAskFields>, sent: Members): SigningAsk {
  const { credentialID, signatureQualifier, numSignatures } = fields;
  const digests = optionalDigests({ ...fields, hashes: fields.hashes?.split(',', limits.hashes + 1) });
  if (numSignatures === undefined) throw missingParameter('numSignatures', 'integer');
  return {
    credentialID,
    signatureQualifier,
    count: numSignatures,
    hashes: digests?.map(toBase64),
    style: sent.hash === undefined ? undefined : V1_STYLE,
  };
}
