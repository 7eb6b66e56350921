import type { Reason, Refusal } from '../../lib/basics/errors.ts';
import type { Route } from '../routes.ts';
import { usualWords, type Words } from './words.ts';

const disabled: Words = { status: 403, error: 'DisabledSignIdentityException' };

const cscCodes: Partial<Record<Reason, string>> = {
  payload_missing: 'invalidParameter',
  malformed_body: 'invalidParameter',
  missing_parameter: 'invalidParameter',
  invalid_parameter: 'invalidParameter',
  hashes_empty: 'invalidParameter',
  user_not_allowed: 'invalidParameter',
  user_already_named: 'invalidParameter',
  sad_invalid: 'invalidSAD',
  sad_expired: 'invalidSAD',
  hash_not_authorized: 'invalidSAD',
  hash_length: 'invalidHashLength',
  hash_algorithm_missing: 'invalidDigestAlgorithm',
  hash_algorithm_invalid: 'invalidDigestAlgorithm',
  sign_algorithm_invalid: 'invalidSignatureAlgorithm',
  algorithm_unsupported: 'invalidSignatureAlgorithm',
  certificate_expired: 'expiredCredential',
};

function cscCode({ reason, field }: Refusal, { endpoint }: Route): string | undefined {
  if (field === 'hashAlgorithmOID') return 'invalidDigestAlgorithm';
  // Only PSS takes parameters, and this dialect has no PSS.
  if (field === 'signAlgoParams') return 'invalidSignatureAlgorithm';
  if (field === 'SAD' && reason === 'invalid_parameter') return 'invalidSAD';
  if (field !== 'credentialID' || reason === 'missing_parameter') return cscCodes[reason];
  // The vendor spells it differently in the two methods.
  return endpoint === 'signHash' ? 'invalidCredentialID' : 'invalidCredentialId';
}

/** Any request without a Bearer token is a 401 here, also one that has another kind of Authorization header. */
function commonWords(refusal: Refusal): Words {
  const words = usualWords(refusal);
  return refusal.reason === 'authorization_malformed' ? { ...words, status: 401, error: 'invalid_token' } : words;
}

export function tridentCscWords(refusal: Refusal, route: Route): Words {
  if (refusal.reason === 'hash_encoding') return { status: 400, error: 'JsonMappingException' };
  if (refusal.reason === 'credential_disabled' || refusal.reason === 'key_unusable') return disabled;
  return { ...commonWords(refusal), description: cscCode(refusal, route) ?? refusal.message };
}

/** The vendor gives no error table for its native API, so the cause is spelled out, in that API's terms. */
export function tridentNativeWords(refusal: Refusal): Words {
  const description = refusal.message.replace(/\bSAD\b/, 'access token').replace('credentialID', 'sign_identity_id');
  switch (refusal.reason) {
    case 'credential_disabled':
    case 'key_unusable':
      return { ...disabled, description };
    case 'credential_unknown':
      return { status: 404, error: 'NotFoundException', description: 'The signing identity was not found' };
    default:
      return { ...commonWords(refusal), description };
  }
}
