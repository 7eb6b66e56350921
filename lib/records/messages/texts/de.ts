import type { Texts } from './catalogue.ts';

const ifExpired = 'Ist er abgelaufen oder haben Sie ihn nicht erwartet, wenden Sie sich an Ihren Administrator.';
const addressAdvice =
  'Sie kann hinzugefügt, ersetzt oder entfernt worden sein. Codes und Hinweise gehen jetzt an die Adressen, die Ihr Administrator eingetragen hat.';

export const de: Texts = {
  username: 'Benutzername:',
  certificate: 'Zertifikat:',
  name: 'Name:',
  purpose: 'Beschreibung:',
  help: 'Hilfe:',
  greeting: (name) => `Guten Tag ${name},`,
  validUntil: (time) => `Der Link ist nur für Sie bestimmt. Leiten Sie ihn nicht weiter. Er gilt bis ${time}.`,
  links: {
    invitation: {
      subject: 'Richten Sie Ihre Signatur ein',
      lead: (service) =>
        `${service} lädt Sie ein, Ihre elektronische Signatur einzurichten. Das dauert wenige Minuten. Öffnen Sie dazu diesen Link:`,
      afterwards: ifExpired,
    },
    returning: {
      subject: 'Ihre Einladung',
      lead: (service) =>
        `${service} hat Ihnen eine neue Einladung gesendet. Damit können Sie ändern, wie Sie sich anmelden, den Passkey eines verlorenen Geräts entfernen und neue Zertifikate einrichten. Öffnen Sie dazu diesen Link:`,
      afterwards: ifExpired,
    },
    reset: {
      subject: 'Wählen Sie ein neues Passwort',
      lead: (service) =>
        `Für Ihr Konto bei ${service} wurde ein neues Passwort angefordert, vermutlich von Ihnen. Öffnen Sie diesen Link, um eines zu wählen:`,
      afterwards: 'Wenn Sie es nicht angefordert haben, müssen Sie nichts tun: Ihr Passwort bleibt unverändert.',
    },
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
    password_set: 'Für Ihr Konto wurde ein Passwort festgelegt',
    password_changed: 'Ihr Passwort wurde geändert',
    password_removed: 'Das Passwort Ihres Kontos wurde entfernt',
    identity_linked: 'Ein Konto bei einem Identitätsanbieter kann sich jetzt in Ihrem Namen anmelden',
    passkey_added: 'Ihrem Konto wurde ein Passkey hinzugefügt',
    passkey_removed: 'Aus Ihrem Konto wurde ein Passkey entfernt',
    email_changed: 'Die E-Mail-Adresse Ihres Kontos wurde geändert',
    phone_changed: 'Die Telefonnummer Ihres Kontos wurde geändert',
  },
  advice: {
    credential_created:
      'Ihre Kontoseite zeigt, ob er zum Signieren bereit ist. Wenn Sie ihn einrichten müssen, erhalten Sie eine Einladung.',
    credential_set_up:
      'Bewahren Sie den Wiederherstellungscode sicher auf: Er ist der einzige Weg zurück, wenn Sie Ihre PIN vergessen oder Ihre App verlieren.',
    protection_changed: 'Fragen Sie Ihren Administrator, was Sie jetzt zum Signieren brauchen.',
    locked:
      'Entsperren Sie es auf Ihrer Kontoseite mit Ihrem Wiederherstellungscode. Haben Sie nie einen erhalten, wenden Sie sich an Ihren Administrator.',
    stopped: 'Auf Ihrer Kontoseite steht, wie er wieder gestartet wird.',
    password_removed: 'Wenn Sie sich nicht mehr anmelden können, bitten Sie Ihren Administrator um eine Einladung.',
    email_changed: addressAdvice,
    phone_changed: addressAdvice,
  },
  ifUnexpected:
    'Wenn Sie das nicht erwartet haben, informieren Sie Ihren Administrator. Auf Ihrer Kontoseite sehen Sie, was signiert wurde, und können das Signieren stoppen:',
};
