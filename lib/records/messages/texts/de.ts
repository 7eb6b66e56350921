import type { Texts } from './catalogue.ts';

export const de: Texts = {
  username: 'Benutzername:',
  certificate: 'Zertifikat:',
  invitation: {
    subject: 'Richten Sie Ihre Signatur ein',
    lead: 'Sie sind eingeladen, Ihre elektronische Signatur einzurichten. Öffnen Sie dazu diesen Link:',
    validUntil: (time) => `Der Link ist nur für Sie bestimmt. Leiten Sie ihn nicht weiter. Er gilt bis ${time}.`,
  },
  onlineCode: {
    subject: 'Ihr Einmalcode',
    lead: (code, service) => `${code} ist Ihr Signaturcode für ${service}.`,
    advice: (minutes) =>
      `Er gilt einmal, ${minutes} Minuten lang. Verwenden Sie ihn nur, wenn Sie ihn angefordert haben.`,
  },
  notices: {
    credential_created: 'In Ihrem Namen wurde ein neuer Signaturschlüssel erstellt',
    credential_set_up: 'In Ihrem Namen wurde ein Signaturschlüssel eingerichtet',
    pin_changed: 'Ihre Signatur-PIN wurde geändert',
    totp_changed: 'Ihre Authenticator-App wurde ersetzt',
    protection_changed: 'Ein Administrator hat den Schutz Ihres Signaturschlüssels geändert',
    locked: 'Das Signieren wurde nach zu vielen Fehlversuchen gesperrt',
    recovered: 'Ihr Wiederherstellungscode wurde verwendet',
    stopped: 'Ihr Signaturschlüssel wurde gestoppt',
    password_changed: 'Ihr Passwort wurde geändert',
    identity_linked: 'Ein Konto bei einem Identitätsanbieter kann sich jetzt in Ihrem Namen anmelden',
    passkey_added: 'Ihrem Konto wurde ein Passkey hinzugefügt',
    passkey_removed: 'Aus Ihrem Konto wurde ein Passkey entfernt',
    email_changed: 'Die E-Mail-Adresse Ihres Kontos wurde geändert',
    phone_changed: 'Die Telefonnummer Ihres Kontos wurde geändert',
  },
  howToUnlock:
    'Entsperren Sie es auf Ihrer Kontoseite mit Ihrem Wiederherstellungscode. Haben Sie nie einen erhalten, wenden Sie sich an Ihren Administrator.',
  ifUnexpected:
    'Wenn Sie das nicht erwartet haben, informieren Sie Ihren Administrator. Auf Ihrer Kontoseite sehen Sie, was signiert wurde, und können das Signieren stoppen:',
};
