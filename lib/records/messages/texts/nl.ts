import type { Texts } from './catalogue.ts';

const ifExpired = 'Is hij verlopen of had u hem niet verwacht, neem dan contact op met uw beheerder.';
const addressAdvice =
  'Het kan zijn toegevoegd, vervangen of verwijderd. Codes en meldingen gaan nu naar de adressen die uw beheerder heeft ingesteld.';

export const nl: Texts = {
  username: 'Gebruikersnaam:',
  certificate: 'Certificaat:',
  name: 'Naam:',
  purpose: 'Omschrijving:',
  help: 'Hulp:',
  greeting: (name) => `Beste ${name},`,
  validUntil: (time) => `De link is alleen voor u, dus stuur hem niet door. Hij werkt tot ${time}.`,
  links: {
    invitation: {
      subject: 'Stel uw handtekening in',
      lead: (service) =>
        `${service} nodigt u uit om uw elektronische handtekening in te stellen. Dat duurt een paar minuten. Open deze link om te beginnen:`,
      afterwards: ifExpired,
    },
    returning: {
      subject: 'Uw uitnodiging',
      lead: (service) =>
        `${service} heeft u een nieuwe uitnodiging gestuurd. Daarmee kunt u wijzigen hoe u inlogt, de passkey van een verloren apparaat verwijderen en nieuwe certificaten instellen. Open deze link om te beginnen:`,
      afterwards: ifExpired,
    },
    reset: {
      subject: 'Kies een nieuw wachtwoord',
      lead: (service) =>
        `Iemand, waarschijnlijk uzelf, heeft een nieuw wachtwoord aangevraagd voor uw account bij ${service}. Open deze link om er een te kiezen:`,
      afterwards: 'Hebt u er niet om gevraagd, dan hoeft u niets te doen: uw wachtwoord blijft zoals het is.',
    },
  },
  onlineCode: {
    subject: 'Uw eenmalige code',
    lead: (code, service) => `${code} is uw ondertekencode voor ${service}.`,
    advice: (minutes) => `De code werkt eenmaal, ${minutes} minuten lang. Gebruik hem alleen als u erom hebt gevraagd.`,
  },
  notices: {
    credential_created: 'Er is een nieuwe ondertekensleutel op uw naam gemaakt',
    credential_set_up: 'Er is een ondertekensleutel op uw naam ingesteld',
    pin_changed: 'Uw pincode voor ondertekenen is gewijzigd',
    totp_changed: 'Uw authenticator-app is vervangen',
    protection_changed: 'Een beheerder heeft de beveiliging van uw ondertekensleutel gewijzigd',
    locked: 'Ondertekenen is geblokkeerd na te veel foute pogingen',
    recovered: 'Uw herstelcode is gebruikt',
    stopped: 'Uw ondertekensleutel is stopgezet',
    password_set: 'Er is een wachtwoord ingesteld voor uw account',
    password_changed: 'Uw wachtwoord is gewijzigd',
    password_removed: 'Het wachtwoord van uw account is verwijderd',
    identity_linked: 'Een account bij een identiteitsprovider kan nu namens u inloggen',
    passkey_added: 'Er is een passkey aan uw account toegevoegd',
    passkey_removed: 'Er is een passkey uit uw account verwijderd',
    email_changed: 'Het e-mailadres van uw account is gewijzigd',
    phone_changed: 'Het telefoonnummer van uw account is gewijzigd',
  },
  advice: {
    credential_created:
      'Op uw accountpagina ziet u of hij klaar is voor gebruik. Moet u hem instellen, dan krijgt u een uitnodiging.',
    credential_set_up:
      'Bewaar de herstelcode goed: die is de enige weg terug als u uw pincode vergeet of uw app kwijtraakt.',
    protection_changed: 'Vraag uw beheerder wat u nu nodig hebt om te ondertekenen.',
    locked:
      'Deblokkeer het op uw accountpagina met uw herstelcode. Hebt u die nooit gekregen, vraag het dan uw beheerder.',
    stopped: 'Op uw accountpagina staat hoe hij weer wordt gestart.',
    password_removed: 'Kunt u niet meer inloggen, vraag uw beheerder dan om een uitnodiging.',
    email_changed: addressAdvice,
    phone_changed: addressAdvice,
  },
  ifUnexpected:
    'Had u dit niet verwacht, meld het dan aan uw beheerder. Op uw accountpagina ziet u wat er is ondertekend en kunt u het ondertekenen stopzetten:',
};
