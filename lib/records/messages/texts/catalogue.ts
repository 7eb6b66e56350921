export type NoticeName =
  | 'credential_created'
  | 'credential_set_up'
  | 'pin_changed'
  | 'totp_changed'
  | 'protection_changed'
  | 'locked'
  | 'recovered'
  | 'stopped'
  | 'password_changed'
  | 'identity_linked'
  | 'passkey_added'
  | 'passkey_removed'
  | 'email_changed'
  | 'phone_changed';

/** Every word of a mail or an SMS. A value follows `username` and `certificate`. */
export interface Texts {
  username: string;
  certificate: string;
  invitation: { subject: string; lead: string; validUntil(time: string): string };
  /** The code must be the first number in the message, where phones and scripts look for it. */
  onlineCode: { subject: string; lead(code: string, service: string): string; advice(minutes: number): string };
  /** Each is both the subject and the first sentence. */
  notices: Record<NoticeName, string>;
  howToUnlock: string;
  ifUnexpected: string;
}
