import type { Texts } from './catalogue.ts';

export const fr: Texts = {
  username: 'Identifiant :',
  certificate: 'Certificat :',
  invitation: {
    subject: 'Configurez votre signature',
    lead: 'Nous vous invitons à configurer votre signature électronique. Ouvrez ce lien pour commencer :',
    validUntil: (time) => `Ce lien vous est réservé : ne le transférez pas. Il est valable jusqu’au ${time}.`,
  },
  onlineCode: {
    subject: 'Votre code à usage unique',
    lead: (code, service) => `${code} est votre code de signature pour ${service}.`,
    advice: (minutes) =>
      `Il sert une fois, pendant ${minutes} minutes. Utilisez-le seulement si vous en avez fait la demande.`,
  },
  notices: {
    credential_created: 'Une nouvelle clé de signature a été créée à votre nom',
    credential_set_up: 'Une clé de signature a été configurée à votre nom',
    pin_changed: 'Votre code PIN de signature a été modifié',
    totp_changed: 'Votre application d’authentification a été remplacée',
    protection_changed: 'Un administrateur a modifié la protection de votre clé de signature',
    locked: 'La signature a été bloquée après trop d’essais incorrects',
    recovered: 'Votre code de récupération a été utilisé',
    stopped: 'Votre clé de signature a été suspendue',
    password_changed: 'Votre mot de passe a été modifié',
    identity_linked: 'Un compte chez un fournisseur d’identité peut désormais se connecter en votre nom',
    passkey_added: 'Une clé d’accès a été ajoutée à votre compte',
    passkey_removed: 'Une clé d’accès a été retirée de votre compte',
    email_changed: 'L’adresse e-mail de votre compte a été modifiée',
    phone_changed: 'Le numéro de téléphone de votre compte a été modifié',
  },
  howToUnlock:
    'Débloquez-la sur la page de votre compte avec votre code de récupération. Si vous n’en avez jamais reçu, contactez votre administrateur.',
  ifUnexpected:
    'Si vous ne vous y attendiez pas, prévenez votre administrateur. Sur la page de votre compte, vous pouvez voir ce qui a été signé et suspendre la signature :',
};
