import { counter, type Messages } from './catalogue.ts';

const counted = counter('fr');

const locked =
  'La signature avec ce certificat est bloquée après trop d’essais erronés. Débloquez-la sur la page de votre compte avec votre code de récupération. Si vous n’en avez jamais reçu, contactez votre administrateur.';

export const fr: Messages = {
  errorPrefix: 'Erreur\u00a0:',
  technicalDetail: 'Détail technique',
  signIn: {
    title: 'Connexion',
    continueTo: 'pour continuer vers',
    username: 'Identifiant',
    password: 'Mot de passe',
    submit: 'Se connecter',
    cancel: 'Annuler',
    or: 'ou',
    withPasskey: 'Utiliser une clé d’accès',
    withProvider: 'Continuer avec',
    delayedUntil: (when) => `Trop de tentatives. Réessayez ${when}.`,
    forgotPassword: 'Mot de passe oublié ?',
    cannotSignIn: 'Si vous ne pouvez pas vous connecter, demandez une nouvelle invitation à votre administrateur.',
  },
  approval: {
    title: 'Autoriser la signature',
    lead: 'Une application demande à signer en votre nom. N’autorisez cette demande que si vous en êtes à l’origine.',
    application: 'Application',
    asksFor: 'Demande',
    signatures: (count) => counted(count, 'signature', 'signatures'),
    upToSignatures: (count) => `Jusqu’à ${counted(count, 'signature', 'signatures')}`,
    certificate: 'Certificat',
    chooseCertificate: 'Choisissez le certificat de signature',
    issuedBy: 'Émis par',
    message: 'Message de l’application',
    pin: 'Code PIN de signature',
    otp: 'Code à usage unique',
    otpHint: 'Le code affiché dans votre application d’authentification.',
    onlineCodeHints: {
      email: 'Nous l’envoyons par e-mail.',
      sms: 'Nous l’envoyons par SMS.',
      some: 'Affiché dans votre application d’authentification, ou envoyé avec le bouton ci-dessous.',
    },
    sendCode: 'Envoyer un nouveau code',
    details: 'Détails',
    triesLeft: (count) => `Il reste ${counted(count, 'essai', 'essais')} avant le blocage de la signature.`,
    approve: 'Autoriser et signer',
    approveWithPasskey: 'Autoriser avec la clé d’accès',
    deny: 'Refuser',
    signedInAs: 'Session ouverte au nom de',
    notYou: 'Ce n’est pas vous\u00a0?',
  },
  consent: {
    approve: 'Autoriser',
    purposes: {
      'credential-creation': {
        title: 'Créer un certificat de signature\u00a0?',
        lead: 'L’application demande une nouvelle clé et un certificat à votre nom.',
        warning:
          'L’application pourra créer un certificat, une seule fois, et choisir son code PIN. N’autorisez que si vous l’avez demandé.',
      },
      'credential-deletion': {
        title: 'Supprimer ce certificat\u00a0?',
        lead: 'L’application demande à supprimer le certificat ci-dessous, avec sa clé, et peut aussi le faire révoquer.',
        warning: 'Vous ne pourrez plus signer avec ce certificat. Cette action est irréversible.',
      },
      signing: {
        title: 'Autoriser la signature en votre nom\u00a0?',
        lead: 'Les certificats ci-dessous n’ont ni code PIN ni code à usage unique. Cette connexion permet donc à l’application de les utiliser.',
        warning:
          'L’application pourra signer n’importe quel document avec ces certificats, sans vous le redemander. Ne l’autorisez que si vous lui faites confiance.',
      },
    },
  },
  ways: {
    back: 'Retour à l’application',
    otherAccount: 'Utiliser un autre compte',
    account: 'Accéder à votre compte',
    again: 'Rouvrir la page',
    support: 'Obtenir de l’aide',
  },
  documents: {
    heading: (count) => counted(count, 'document', 'documents'),
    namedByApplication: 'Les noms proviennent de l’application.',
    digestOf: {
      file: (algorithm) => `L’empreinte${algorithm} est celle du fichier entier.`,
      data: (algorithm) =>
        `L’empreinte${algorithm} est celle de données préparées par l’application, et non de votre copie du fichier.`,
      either: (algorithm) =>
        `L’empreinte${algorithm} est celle des données signées. Elle peut différer de celle de votre fichier.`,
    },
    compareWith: (command) => `Pour une copie identique, ${command} affiche la même valeur.`,
    ifWholeFile: 'Si l’application a calculé l’empreinte d’un fichier entier, c’est la valeur ci-dessous.',
    scroll: 'Faites défiler la liste pour tout voir.',
    unnamed: 'Document sans nom',
    summaryHeading: 'Empreinte du lot',
    summaryHint:
      'L’application a envoyé une seule empreinte pour tout le lot. Votre autorisation ne vaut que pour ce lot.',
    unboundHeading: 'Cette autorisation n’est pas liée à des documents précis.',
    unboundWarning:
      'L’application peut choisir ce qu’elle signe en votre nom. Ne l’autorisez que si vous lui faites confiance.',
  },
  registration: {
    title: 'Créer une clé d’accès',
    lead: 'Une clé d’accès vous permet de vous connecter et d’autoriser des signatures avec votre empreinte digitale, votre visage ou le verrouillage de l’écran.',
    account: 'Compte',
    submit: 'Créer la clé d’accès',
    ownDevice: 'Utilisez un appareil que personne d’autre ne peut déverrouiller.',
  },
  passkey: {
    cancelled: 'L’étape de la clé d’accès a été annulée ou n’a pas abouti. Vous pouvez réessayer.',
    unsupported:
      'Ce navigateur ne prend pas en charge les clés d’accès. Utilisez un autre navigateur ou un autre appareil.',
    needsScript: 'Les clés d’accès nécessitent JavaScript. Pour en utiliser une, activez-le et rechargez cette page.',
    unnamed: 'Clé d’accès',
    securityKey: 'Clé de sécurité',
    added: (time) => `Ajoutée le ${time}`,
    lastUsed: (time) => `Utilisée pour la dernière fois le ${time}`,
    notUsed: 'Aucune utilisation enregistrée',
    removeOld: 'Retirer d’anciennes clés d’accès',
    removeOldHint:
      'Cochez celles d’un appareil que vous avez perdu ou n’utilisez plus. Les autres continuent de fonctionner.',
  },
  problems: {
    login_failed: 'L’identifiant ou le mot de passe est incorrect.',
    login_delayed: 'Trop de tentatives. Patientez un instant, puis réessayez.',
    pin_missing: 'Saisissez votre code PIN de signature.',
    otp_missing: 'Saisissez votre code à usage unique.',
    pin_wrong: 'Le code PIN est incorrect.',
    otp_wrong: 'Le code est incorrect ou a déjà été utilisé. Saisissez le prochain code de votre application.',
    online_code_wrong:
      'Le code est incorrect, a expiré ou a déjà été utilisé. Utilisez le plus récent ou demandez-en un nouveau.',
    too_many_codes: 'Trop de codes ont été envoyés. Réessayez dans 15 minutes.',
    code_not_sent:
      'Le code n’a pas pu être envoyé. Demandez-en un nouveau, et prévenez votre administrateur en cas de nouvel échec.',
    locked,
    changed:
      'Le certificat ou ses paramètres ont changé depuis l’ouverture de cette page. Vérifiez les informations, puis autorisez de nouveau.',
    passkey_failed: 'La clé d’accès n’a pas pu être vérifiée. Réessayez.',
    provider_failed: 'La connexion avec votre fournisseur d’identité a échoué. Réessayez.',
    unavailable: 'Le service est momentanément indisponible. Réessayez dans un instant.',
    signed_out: 'Votre session avait pris fin, rien n’a donc été modifié. Connectez-vous et réessayez.',
  },
  notices: {
    unknown_client: {
      title: 'Cette application n’est pas reconnue',
      advice: 'L’application à l’origine de cette demande n’a pas accès à ce service. Contactez son assistance.',
    },
    bad_redirect_uri: {
      title: 'L’adresse de retour n’est pas autorisée',
      advice:
        'L’application n’a pas fourni d’adresse de retour enregistrée. La demande a donc été interrompue. Contactez son assistance.',
    },
    bad_request: {
      title: 'Cette demande n’est pas valide',
      advice: 'Retournez dans l’application et recommencez. Si le problème persiste, contactez son assistance.',
    },
    request_expired: {
      title: 'Cette demande n’est plus active',
      advice: 'Elle a expiré ou a déjà reçu une réponse. Retournez dans l’application et recommencez si nécessaire.',
    },
    other_browser: {
      title: 'Continuez dans le navigateur d’origine',
      advice:
        'Cette demande a été lancée dans un autre navigateur, ou les cookies sont bloqués. Autorisez les cookies pour ce site et recommencez depuis l’application.',
    },
    identity_not_linked: {
      title: 'Votre compte n’est pas associé',
      advice:
        'Le compte utilisé pour vous connecter n’est associé à aucun signataire de ce service. Demandez à votre administrateur de l’associer.',
    },
    wrong_account: {
      title: 'Ce compte ne peut pas signer ici',
      advice:
        'L’application demande un certificat que ce compte ne possède pas. Connectez-vous avec le compte auquel il appartient.',
    },
    locked: { title: 'La signature est bloquée', advice: locked },
    provider_failed: {
      title: 'La connexion a échoué',
      advice:
        'Votre fournisseur d’identité n’a pas confirmé qui vous êtes. Retournez dans l’application et recommencez.',
    },
    invitation_invalid: {
      title: 'Cette invitation n’est pas valide',
      advice: 'Elle a peut-être expiré ou déjà été utilisée. Demandez-en une nouvelle à votre administrateur.',
    },
    passkey_registered: {
      title: 'Votre clé d’accès est prête',
      advice:
        'Utilisez-la lors de votre prochaine connexion ou autorisation de signature. Vous pouvez fermer cette page.',
    },
    preparing: {
      title: 'Votre certificat est en préparation',
      advice: 'Cela prend en général quelques secondes, parfois quelques minutes. La page continuera d’elle-même.',
    },
    unavailable: {
      title: 'Le service est indisponible',
      advice: 'Une erreur s’est produite de notre côté. Réessayez dans un instant.',
    },
    out_of_date: {
      title: 'Cette page n’était plus à jour',
      advice:
        'Elle avait expiré ou avait déjà été envoyée. Rouvrez-la pour voir où vous en êtes. Si cela se reproduit, autorisez les cookies pour ce site.',
    },
    home: {
      title: 'Signatures électroniques',
      advice:
        'Pour signer un document, commencez dans l’application qui le contient. Sur la page de votre compte, vous pouvez voir ce qui a été signé en votre nom et gérer votre façon de signer.',
    },
    not_found: {
      title: 'Cette page n’existe pas',
      advice: 'Si vous avez suivi un lien reçu par e-mail, vérifiez qu’il a été copié en entier.',
    },
  },
  forgotPin: {
    question: 'Code PIN oublié ou application perdue ?',
    advice:
      'Remplacez-les sur la page de votre compte avec votre code de récupération. Si vous n’en avez pas, contactez votre administrateur.',
  },
};
