import { isRefusal, type Reason } from '../../lib/basics/errors.ts';
import type { FormProblem } from '../pages/account/views.ts';

const byField: Record<string, FormProblem> = {
  password: { name: 'weak', field: 'password' },
  pin: { name: 'weak', field: 'pin' },
  password_repeat: { name: 'differs', field: 'password' },
  pin_repeat: { name: 'differs', field: 'pin' },
  otp: { name: 'unconfirmed', field: 'otp' },
  passkeyId: { name: 'last_sign_in' },
  passkeys: { name: 'too_many_passkeys' },
  PIN: { name: 'pin_missing', field: 'current_pin' },
  OTP: { name: 'otp_missing', field: 'current_otp' },
};

const byReason: Partial<Record<Reason, FormProblem>> = {
  pin_wrong: { name: 'pin_wrong', field: 'current_pin' },
  otp_wrong: { name: 'otp_wrong', field: 'current_otp' },
  pin_locked: { name: 'locked' },
  otp_locked: { name: 'locked' },
  too_many_codes: { name: 'too_many_codes' },
  code_not_sent: { name: 'code_not_sent' },
  recovery_code_wrong: { name: 'recovery_wrong', field: 'recovery_code' },
  login_failed: { name: 'password_wrong', field: 'current_password' },
  login_delayed: { name: 'login_delayed', field: 'current_password' },
  passkey_failed: { name: 'passkey_failed' },
  conflict: { name: 'out_of_date' },
  invitation_invalid: { name: 'out_of_date' },
  credential_unknown: { name: 'out_of_date' },
};

/** What the person can put right on the same form. Anything else is thrown on. */
export function problemOf(error: unknown): FormProblem {
  const problem = isRefusal(error) && (byField[error.field ?? ''] ?? byReason[error.reason]);
  if (problem) return problem;
  throw error;
}
