import type { Texts } from './catalogue.ts';

export const nl: Texts = {
  username: 'Gebruikersnaam:',
  certificate: 'Certificaat:',
  invitation: {
    subject: 'Stel uw handtekening in',
    lead: 'U bent uitgenodigd om uw elektronische handtekening in te stellen. Open deze link om te beginnen:',
    validUntil: (time) => `De link is alleen voor u, dus stuur hem niet door. Hij werkt tot ${time}.`,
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
    password_changed: 'Uw wachtwoord is gewijzigd',
    identity_linked: 'Een account bij een identiteitsprovider kan nu namens u inloggen',
    passkey_added: 'Er is een passkey aan uw account toegevoegd',
    passkey_removed: 'Er is een passkey uit uw account verwijderd',
    email_changed: 'Het e-mailadres van uw account is gewijzigd',
    phone_changed: 'Het telefoonnummer van uw account is gewijzigd',
  },
  howToUnlock:
    'Deblokkeer het op uw accountpagina met uw herstelcode. Hebt u die nooit gekregen, vraag het dan uw beheerder.',
  ifUnexpected:
    'Had u dit niet verwacht, meld het dan aan uw beheerder. Op uw accountpagina ziet u wat er is ondertekend en kunt u het ondertekenen stopzetten:',
};
