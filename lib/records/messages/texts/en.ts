import type { Texts } from './catalogue.ts';

export const en: Texts = {
  username: 'Username:',
  certificate: 'Certificate:',
  invitation: {
    subject: 'Set up your signature',
    lead: 'You are invited to set up your electronic signature. Open this link to begin:',
    validUntil: (time) => `The link is for you alone, so do not forward it. It works until ${time}.`,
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
    password_changed: 'Your password was changed',
    identity_linked: 'An account at an identity provider can now sign in as you',
    passkey_added: 'A passkey was added to your account',
    passkey_removed: 'A passkey was removed from your account',
    email_changed: 'The e-mail address of your account was changed',
    phone_changed: 'The phone number of your account was changed',
  },
  howToUnlock:
    'Unlock it on your account page with your recovery code. If you were never given one, ask your administrator.',
  ifUnexpected:
    'If you did not expect this, tell your administrator. On your account page you can see what was signed, and stop signing:',
};
