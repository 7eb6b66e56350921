import type { Texts } from './catalogue.ts';

const ifExpired = 'S’il a expiré ou si vous ne l’attendiez pas, contactez votre administrateur.';
const addressAdvice =
  'Il peut s’agir d’un ajout, d’un remplacement ou d’un retrait. Les codes et les avis vont désormais aux adresses définies par votre administrateur.';

export const fr: Texts = {
  username: 'Identifiant :',
  certificate: 'Certificat :',
  name: 'Nom :',
  purpose: 'Description :',
  help: 'Aide :',
  greeting: (name) => `Bonjour ${name},`,
  validUntil: (time) => `Ce lien vous est réservé : ne le transférez pas. Il est valable jusqu’au ${time}.`,
  links: {
    invitation: {
      subject: 'Configurez votre signature',
      lead: (service) =>
        `${service} vous invite à configurer votre signature électronique. Cela prend quelques minutes. Ouvrez ce lien pour commencer :`,
      afterwards: ifExpired,
    },
    returning: {
      subject: 'Votre invitation',
      lead: (service) =>
        `${service} vous a envoyé une nouvelle invitation. Elle vous permet de changer votre mode de connexion, de retirer la clé d’accès d’un appareil perdu et de configurer tout nouveau certificat. Ouvrez ce lien pour commencer :`,
      afterwards: ifExpired,
    },
    reset: {
      subject: 'Choisissez un nouveau mot de passe',
      lead: (service) =>
        `Quelqu’un, sans doute vous, a demandé un nouveau mot de passe pour votre compte ${service}. Ouvrez ce lien pour le choisir :`,
      afterwards: 'Si vous n’en avez pas fait la demande, vous n’avez rien à faire : votre mot de passe ne change pas.',
    },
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
    password_set: 'Un mot de passe a été défini pour votre compte',
    password_changed: 'Votre mot de passe a été modifié',
    password_removed: 'Le mot de passe de votre compte a été retiré',
    identity_linked: 'Un compte chez un fournisseur d’identité peut désormais se connecter en votre nom',
    passkey_added: 'Une clé d’accès a été ajoutée à votre compte',
    passkey_removed: 'Une clé d’accès a été retirée de votre compte',
    email_changed: 'L’adresse e-mail de votre compte a été modifiée',
    phone_changed: 'Le numéro de téléphone de votre compte a été modifié',
  },
  advice: {
    credential_created:
      'La page de votre compte indique si elle est prête à signer. Si vous devez la configurer, vous recevrez une invitation.',
    credential_set_up:
      'Conservez bien son code de récupération : c’est votre seul recours si vous oubliez votre code PIN ou perdez votre application.',
    protection_changed: 'Demandez à votre administrateur ce qu’il vous faut désormais pour signer.',
    locked:
      'Débloquez-la sur la page de votre compte avec votre code de récupération. Si vous n’en avez jamais reçu, contactez votre administrateur.',
    stopped: 'La page de votre compte indique comment la réactiver.',
    password_removed: 'Si vous ne pouvez plus vous connecter, demandez une invitation à votre administrateur.',
    email_changed: addressAdvice,
    phone_changed: addressAdvice,
  },
  ifUnexpected:
    'Si vous ne vous y attendiez pas, prévenez votre administrateur. Sur la page de votre compte, vous pouvez voir ce qui a été signé et suspendre la signature :',
};
