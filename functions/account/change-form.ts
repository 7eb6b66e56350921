import * as z from 'zod';
import type { AccountVisit } from './overview.ts';

const text = z.string().optional();
export const accountFields = z.object({
  ticket: text,
  change: z.enum([
    'pin',
    'send-code',
    'authenticator',
    'recover',
    'stop',
    'password',
    'add-passkey',
    'confirm-passkey',
    'rename-passkey',
    'remove-passkey',
    'sign-out',
    'sign-out-everywhere',
    'none',
  ]),
  credentialID: text,
  seen: text,
  pin: text,
  pin_repeat: text,
  current_pin: text,
  otp: text,
  current_otp: text,
  recovery_code: text,
  password: text,
  password_repeat: text,
  current_password: text,
  passkey_response: text,
  passkeyId: text,
  passkey_name: text,
  registration: text,
});

export type AccountFields = z.output<typeof accountFields>;

export interface Post extends AccountVisit {
  form: AccountFields;
  /** With it, a reload of a wrong guess is not counted again. */
  attemptId: string;
  /** See `wholePost`. It names the session, so whoever signs in next at this browser cannot send it again. */
  whole: string;
}
