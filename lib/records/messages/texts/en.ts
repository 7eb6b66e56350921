import type { Texts } from './catalogue.ts';

const ifExpired = 'If it has expired, or you did not expect it, contact your administrator.';
const addressAdvice =
  'It may have been added, replaced or removed. Codes and notices now go to the addresses that your administrator has set.';

export const en: Texts = {
  username: 'Username:',
  certificate: 'Certificate:',
  name: 'Name:',
  purpose: 'Description:',
  help: 'Help:',
  greeting: (name) => `Hello ${name},`,
  validUntil: (time) => `The link is for you alone, so do not forward it. It works until ${time}.`,
  links: {
    invitation: {
      subject: 'Set up your signature',
      lead: (service) =>
        `${service} invites you to set up your electronic signature. It takes a few minutes. Open this link to begin:`,
      afterwards: ifExpired,
    },
    returning: {
      subject: 'Your invitation',
      lead: (service) =>
        `${service} has sent you a new invitation. With it you can change how you sign in, remove the passkey of a lost device, and set up any new certificate. Open this link to begin:`,
      afterwards: ifExpired,
    },
    reset: {
      subject: 'Choose a new password',
      lead: (service) =>
        `Somebody, probably you, asked for a new password for your account at ${service}. Open this link to choose one:`,
      afterwards: 'If you did not ask for it, you need do nothing: your password stays as it is.',
    },
  },
  onlineCode: {
    subject: 'Your one-time code',
    lead: (code, service) => `${code} is your signing code for ${service}.`,
    advice: (minutes) => `It works once, for ${minutes} minutes. Use it only if you asked for it.`,
  },
  notices: {
    credential_created: 'A new signing key was made in your name',
    credential_set_up: 'A signing key was set up in your name',
    pin_changed: 'Your signing PIN was changed',
    totp_changed: 'Your authenticator app was replaced',
    protection_changed: 'An administrator changed what protects your signing key',
    locked: 'Signing was locked after too many wrong tries',
    recovered: 'Your recovery code was used',
    stopped: 'Your signing key was stopped',
    password_set: 'A password was set for your account',
    password_changed: 'Your password was changed',
    password_removed: 'The password of your account was removed',
    identity_linked: 'An account at an identity provider can now sign in as you',
    passkey_added: 'A passkey was added to your account',
    passkey_removed: 'A passkey was removed from your account',
    email_changed: 'The e-mail address of your account was changed',
    phone_changed: 'The phone number of your account was changed',
  },
  advice: {
    credential_created:
      'Your account page shows whether it is ready to sign. If you have to set it up, you will get an invitation.',
    credential_set_up: 'Keep its recovery code safe: it is the only way back if you forget your PIN or lose your app.',
    protection_changed: 'Ask your administrator what you now need in order to sign.',
    locked:
      'Unlock it on your account page with your recovery code. If you were never given one, ask your administrator.',
    stopped: 'Your account page says how to start it again.',
    password_removed: 'If you can no longer sign in, ask your administrator for an invitation.',
    email_changed: addressAdvice,
    phone_changed: addressAdvice,
  },
  ifUnexpected:
    'If you did not expect this, tell your administrator. On your account page you can see what was signed, and stop signing:',
};
