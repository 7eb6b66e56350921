import type { Reason, Refusal } from '../../lib/basics/errors.ts';
import { usualWords, type Words } from './words.ts';

// Clients match on these texts, so they are the specification's to the letter, slips included.

type Overrides = Partial<Record<Reason, Partial<Words>>>;

const missing = (type: string, name: string) => `Missing (or invalid type) ${type} parameter ${name}`;
const saying = (description: string) => ({ description });

const shared = (hashAlgorithmField: string): Overrides => ({
  token_expired: { error: 'expired_token' },
  token_revoked: { error: 'expired_token' },
  login_missing: { status: 401 },
  login_failed: { error: 'authentication_error', description: 'An error occurred during authentication process' },
  login_delayed: { status: 429, error: 'authentication_error' },
  invalid_grant: { error: 'invalid_request', description: 'Invalid refresh_token' },
  user_not_allowed: saying('Invalid parameter userID'),
  user_already_named: saying('userID parameter MUST be null'),
  credential_unknown: saying('Invalid parameter credentialID'),
  signature_count_invalid: saying('Invalid value for parameter numSignatures'),
  signature_count_too_high: saying('Numbers of signatures is too high'),
  sad_invalid: saying('Invalid parameter SAD'),
  sad_expired: saying('SAD expired'),
  hash_not_authorized: saying('Hash is not authorized by the SAD.'),
  hashes_empty: saying('Empty hash array'),
  hash_encoding: saying('Invalid Base64 hash string parameter'),
  hash_length: saying('Invalid digest value length'),
  hash_algorithm_missing: saying(missing('string', hashAlgorithmField)),
  hash_algorithm_invalid: saying(`Invalid parameter ${hashAlgorithmField}`),
  sign_algorithm_invalid: saying('Invalid parameter signAlgo'),
});

const v1: Overrides = {
  ...shared('hashAlgo'),
  authorization_malformed: saying(
    'The request is missing a required parameter, includes an invalid parameter value, includes a parameter more than once, or is otherwise malformed.',
  ),
  pin_wrong: { error: 'invalid_pin', description: 'The PIN is invalid' },
  otp_wrong: { error: 'invalid_otp', description: 'The OTP is invalid' },
  pin_locked: saying('PIN locked'),
  otp_locked: saying('OTP locked'),
};

const wrongFactor = { error: 'invalid_authentication_data', description: 'The authentication data is invalid' };

const v2: Overrides = {
  ...shared('hashAlgorithmOID'),
  period_out_of_bounds: saying('Out of bounds parameter validity_period'),
  pin_wrong: wrongFactor,
  otp_wrong: wrongFactor,
  pin_locked: saying('Credential locked'),
  otp_locked: saying('Credential locked'),
};

/** The fields for which the specification has one text, whatever is wrong with them. */
const fixedByField = new Map([
  ...[
    'userID',
    'certificates',
    'pageToken',
    'operationMode',
    'validity_period',
    'response_uri',
    'clientData',
    'nonce',
    'authObjectID',
  ].map((field) => [field, `Invalid parameter ${field}`] as const),
  ['token_type_hint', 'Invalid string parameter token_type_hint'],
  ['refresh_token', 'Invalid string parameter: refresh_token'],
]);

const invalidByField = new Map([
  ['credentialID', 'Invalid parameter credentialID'],
  ['SAD', 'Invalid parameter SAD'],
  ['token', 'Invalid string parameter token'],
]);

function descriptionByField({ reason, field = '' }: Refusal): string | undefined {
  // In both versions, signatures/timestamp has the single `hash` and the v1 name `hashAlgo`.
  if (reason === 'hashes_empty' && field === 'hash') return 'Empty hash parameter';
  if (reason === 'hash_algorithm_invalid' && field === 'hashAlgo') return 'Invalid parameter hashAlgo';
  if (reason === 'invalid_parameter') return fixedByField.get(field) ?? invalidByField.get(field);
  if (reason !== 'missing_parameter') return undefined;
  return field === 'hashes' ? missing('array', 'hash') : fixedByField.get(field);
}

function wordsWith(overrides: Overrides, refusal: Refusal): Words {
  const description = descriptionByField(refusal);
  return { ...usualWords(refusal), ...overrides[refusal.reason], ...(description && { description }) };
}

export function cscV1Words(refusal: Refusal): Words {
  const words = wordsWith(v1, refusal);
  if (refusal.field !== 'hashAlgorithmOID') return words;
  return { ...words, description: words.description?.replace('hashAlgorithmOID', 'hashAlgo') };
}

export function cscV2Words(refusal: Refusal): Words {
  return wordsWith(v2, refusal);
}
