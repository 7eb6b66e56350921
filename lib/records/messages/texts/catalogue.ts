export type NoticeName =
  | 'credential_created'
  | 'credential_set_up'
  | 'pin_changed'
  | 'totp_changed'
  | 'protection_changed'
  | 'locked'
  | 'recovered'
  | 'stopped'
  | 'password_set'
  | 'password_changed'
  | 'password_removed'
  | 'identity_linked'
  | 'passkey_added'
  | 'passkey_removed'
  | 'email_changed'
  | 'phone_changed';

/** `returning` is the invitation of somebody who has a way to sign in. */
export type LinkName = 'invitation' | 'returning' | 'reset';

/** Every word of a mail or an SMS. A value follows each of the first five. */
export interface Texts {
  username: string;
  certificate: string;
  name: string;
  purpose: string;
  help: string;
  greeting(name: string): string;
  validUntil(time: string): string;
  links: Record<LinkName, { subject: string; lead(service: string): string; afterwards: string }>;
  /** The code must be the first number in the message, where phones and scripts look for it. */
  onlineCode: { subject: string; lead(code: string, service: string): string; advice(minutes: number): string };
  /** Each is both the subject and the first sentence. */
  notices: Record<NoticeName, string>;
  /** What to do next. */
  advice: Partial<Record<NoticeName, string>>;
  ifUnexpected: string;
}
