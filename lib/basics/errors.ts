/** Why the service said no. Dialects turn a reason into their own status and words; nothing else is ever shown. */
export type Reason =
  // The request itself
  | 'payload_missing'
  | 'malformed_body'
  | 'too_large'
  | 'missing_parameter'
  | 'invalid_parameter'
  | 'period_out_of_bounds'
  | 'document_encoding'
  | 'not_found'
  | 'method_not_allowed'
  | 'not_implemented'
  | 'conflict'
  // Who is calling
  | 'authorization_missing'
  | 'authorization_malformed'
  | 'token_unknown'
  | 'token_expired'
  | 'token_revoked'
  | 'insufficient_scope'
  | 'access_denied'
  | 'login_missing'
  | 'login_failed'
  | 'login_delayed'
  | 'user_not_allowed'
  | 'user_already_named'
  // OAuth
  | 'invalid_client'
  | 'unauthorized_client'
  | 'invalid_grant'
  | 'invalid_scope'
  | 'invalid_authorization_details'
  | 'too_many_documents'
  | 'unsupported_grant_type'
  | 'unsupported_response_type'
  // In the browser
  | 'request_expired'
  | 'other_browser'
  | 'identity_not_linked'
  | 'provider_failed'
  | 'passkey_failed'
  | 'invitation_invalid'
  // The credential
  | 'credential_unknown'
  | 'credential_disabled'
  | 'key_unusable'
  | 'certificate_missing'
  | 'certificate_expired'
  | 'certificate_not_yet_valid'
  | 'certificate_revoked'
  | 'validation_data_missing'
  | 'wrong_auth_mode'
  | 'pin_wrong'
  | 'otp_wrong'
  | 'pin_locked'
  | 'otp_locked'
  | 'too_many_codes'
  | 'code_not_sent'
  | 'recovery_code_wrong'
  // Approval
  | 'signature_count_invalid'
  | 'signature_count_too_high'
  | 'sad_invalid'
  | 'sad_expired'
  | 'hash_not_authorized'
  // Hashes and algorithms
  | 'hashes_empty'
  | 'hash_encoding'
  | 'hash_length'
  | 'hash_algorithm_missing'
  | 'hash_algorithm_invalid'
  | 'sign_algorithm_invalid'
  | 'algorithm_unsupported'
  // Not the caller's fault
  | 'unavailable'
  | 'internal';

export interface RefusalOptions {
  /** The request member at fault, by its CSC v2 name. */
  field?: string;
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** The one error type. Its message is safe to show and to log: it never holds a secret. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly reason: Reason;
  readonly field: string | undefined;
  readonly retryAfterSeconds: number | undefined;

  constructor(reason: Reason, message: string, { field, retryAfterSeconds, cause }: RefusalOptions = {}) {
    super(message, { cause });
    this.reason = reason;
    this.field = field;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

export function isRefusal(error: unknown, ...reasons: Reason[]): error is Refusal {
  return error instanceof Refusal && (reasons.length === 0 || reasons.includes(error.reason));
}

export function invalidParameter(field: string, cause: string): Refusal {
  return new Refusal('invalid_parameter', `Invalid parameter ${field}: ${cause}`, { field });
}

export function missingParameter(field: string, type = 'string'): Refusal {
  return new Refusal('missing_parameter', `Missing (or invalid type) ${type} parameter ${field}`, { field });
}

export function noSuchPath(): Refusal {
  return new Refusal('not_found', 'There is no such path. /openapi.json lists them all');
}

export function unavailable(what: string, cause?: unknown): Refusal {
  return new Refusal('unavailable', `${what} is temporarily unavailable. Try again.`, { retryAfterSeconds: 1, cause });
}

/** Several AWS errors have no class in the SDK, so they are told apart by name. */
export function errorName(error: unknown): string {
  return error instanceof Error ? error.name : 'UnknownError';
}

/** What a log may say of a fault. An unforeseen error's message can quote its input, so only its place is kept. */
export function describeFault(error: unknown): { fault: string; stack?: string[] } {
  if (isRefusal(error)) return { fault: errorName(error.cause ?? error) };
  const frames = error instanceof Error ? error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) : undefined;
  return { fault: errorName(error), stack: frames?.map((frame) => frame.trim()) };
}
