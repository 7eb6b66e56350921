import { isRefusal, type Reason, Refusal } from '../../lib/basics/errors.ts';

export type CscErrorCode =
  | 'invalid_input'
  | 'unauthorized'
  | 'credential_unknown'
  | 'credential_unusable'
  | 'wrong_pin_or_otp'
  | 'locked'
  | 'denied'
  | 'not_answered'
  | 'validation_data_missing'
  | 'unavailable'
  | 'bad_answer'
  | 'refused';

/** What the service answered, in its own words. */
export interface ServiceAnswer {
  status: number;
  error?: string;
  description?: string;
  requestId?: string;
}

interface Details {
  answer?: ServiceAnswer;
  retryAfterSeconds?: number;
  cause?: unknown;
  pending?: string;
}

/** Every failure of the client. Its message holds no secret. */
export class CscError extends Error {
  override readonly name = 'CscError';
  readonly code: CscErrorCode;
  /** There when the service itself said no. */
  readonly answer: ServiceAnswer | undefined;
  /** How long the service asked its caller to wait. */
  readonly retryAfterSeconds: number | undefined;
  readonly #pending: string | undefined;

  constructor(code: CscErrorCode, message: string, { answer, retryAfterSeconds, cause, pending }: Details = {}) {
    super(message, { cause });
    this.code = code;
    this.answer = answer;
    this.retryAfterSeconds = retryAfterSeconds;
    this.#pending = pending;
  }

  /** There when `finishSigning` can be tried again, and then its first argument. A getter, so that no log prints it. */
  get pending(): string | undefined {
    return this.#pending;
  }
}

const codesByReason: Partial<Record<Reason, CscErrorCode>> = {
  credential_unknown: 'credential_unknown',
  credential_disabled: 'credential_unusable',
  certificate_missing: 'credential_unusable',
  certificate_expired: 'credential_unusable',
  certificate_not_yet_valid: 'credential_unusable',
  certificate_revoked: 'credential_unusable',
  validation_data_missing: 'validation_data_missing',
  access_denied: 'denied',
  request_expired: 'not_answered',
  unavailable: 'unavailable',
  internal: 'bad_answer',
};

/** Inside, the client refuses as the document engine does. An error from the caller's own function stays as it is. */
export function asCscError(error: unknown): unknown {
  if (!isRefusal(error)) return error;
  return new CscError(codesByReason[error.reason] ?? 'invalid_input', error.message, { cause: error });
}

export function throwAsCscError(error: unknown): never {
  throw asCscError(error);
}

export function codeOfAnswer({ status, error = '', description = '' }: ServiceAnswer): CscErrorCode {
  if (status === 429 || status > 501) return 'unavailable';
  if (/^invalid_(pin|otp|authentication_data)$/.test(error)) return 'wrong_pin_or_otp';
  if (/^(PIN|OTP|Credential) locked/.test(description)) return 'locked';
  if (description === 'Invalid parameter credentialID') return 'credential_unknown';
  if (status === 401 || /^(invalid_client|unauthorized_client|invalid_scope|insufficient_scope)$/.test(error)) {
    return 'unauthorized';
  }
  return 'refused';
}

export function badInput(message: string): Error {
  return new Refusal('invalid_parameter', message);
}

export function badAnswer(message: string, cause?: unknown): Error {
  return new Refusal('internal', message, { cause });
}

/** Whether the service lacks the path or the option that was asked for. */
export function isUnsupported(error: unknown): boolean {
  return error instanceof CscError && [404, 405, 501].includes(error.answer?.status ?? 0);
}
