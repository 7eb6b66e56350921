import * as z from 'zod';
import type { ScopedAsk } from '../../lib/access/oauth/requests/authorization-request.ts';
import { readHashAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { readDigest } from '../../lib/basics/algorithms/digests.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { missingParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import type { DigestSummary } from '../../lib/records/items/approval.ts';
import type { Members } from '../http/body.ts';
import { reference, text } from '../http/fields.ts';
import { parse } from '../http/input.ts';
import { DEFAULT_RAW_SCOPE, identifyingScopes, isReservedScope, PROFILE_SCOPE } from './scopes.ts';

export const nativeAskFields = z.object({
  sign_identity_id: reference.optional().describe('TRIDENT native: the credential.'),
  digests_summary: z.string().optional().describe('TRIDENT native: the hash of the digests to be signed.'),
  digests_summary_algorithm: z.string().optional(),
  description: text(limits.descriptionLength).optional(),
});

type Fields = z.output<typeof nativeAskFields>;

const isIdentifying = (scope: string) => identifyingScopes.includes(scope);

export function readNativeAsk(members: Members, scopes: string[]): ScopedAsk {
  const fields = parse(nativeAskFields, members);
  if (scopes.length === 0 || scopes.some(isReservedScope)) {
    throw new Refusal('invalid_scope', "Send the signing identity's scope, the profile scope, or both");
  }
  const { sign_identity_id: credentialID, digests_summary, description } = fields;
  if (asksToSign(fields, scopes)) {
    return { scopes, signing: { credentialID, summary: readSummary(fields), description, byRawScope: true } };
  }
  if (digests_summary) throw new Refusal('invalid_scope', "digests_summary needs the signing identity's scope");
  return { scopes: scopes.filter(isIdentifying) };
}

/** Apps send scopes of their own beside the profile scope. In such a request only the default `rawScope` asks to sign. */
function asksToSign({ sign_identity_id, digests_summary }: Fields, scopes: string[]): boolean {
  const isDiscovery = scopes.includes(PROFILE_SCOPE) && !sign_identity_id && !digests_summary;
  return isDiscovery ? scopes.includes(DEFAULT_RAW_SCOPE) : !scopes.every(isIdentifying);
}

function readSummary(fields: Fields): DigestSummary | undefined {
  const { digests_summary: sent, digests_summary_algorithm: algorithm } = fields;
  if (sent === undefined && algorithm === undefined) return undefined;
  if (sent === undefined) throw missingParameter('digests_summary');
  if (algorithm === undefined) throw missingParameter('digests_summary_algorithm');
  const hash = readHashAlgorithm(algorithm, 'digests_summary_algorithm');
  // Some clients write it in hex, which the length tells from base64.
  const isHex = sent.length === 2 * hash.bytes && /^[0-9a-f]+$/i.test(sent);
  const digest = isHex ? Buffer.from(sent, 'hex') : readDigest(sent, hash, 'digests_summary');
  return { digest: toBase64(digest), algorithm: hash.name };
}
