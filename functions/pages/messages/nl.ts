import { counter, type Messages } from './catalogue.ts';

const counted = counter('nl');

const locked =
  'Ondertekenen met dit certificaat is geblokkeerd na te veel foute pogingen. Deblokkeer het op uw accountpagina met uw herstelcode. Hebt u die nooit gekregen, vraag het dan uw beheerder.';

export const nl: Messages = {
  errorPrefix: 'Fout:',
  technicalDetail: 'Technische informatie',
  signIn: {
    title: 'Inloggen',
    continueTo: 'om door te gaan naar',
    username: 'Gebruikersnaam',
    password: 'Wachtwoord',
    submit: 'Inloggen',
    cancel: 'Annuleren',
    or: 'of',
    withPasskey: 'Inloggen met een passkey',
    withProvider: 'Doorgaan met',
    delayedUntil: (when) => `Te veel pogingen. Probeer het ${when} opnieuw.`,
    forgotPassword: 'Wachtwoord vergeten?',
    cannotSignIn: 'Kunt u niet inloggen, vraag uw beheerder dan om een nieuwe uitnodiging.',
  },
  approval: {
    title: 'Ondertekening goedkeuren',
    lead: 'Een applicatie wil namens u ondertekenen. Keur dit alleen goed als u dit zelf bent gestart.',
    application: 'Applicatie',
    asksFor: 'Vraagt om',
    signatures: (count) => counted(count, 'handtekening', 'handtekeningen'),
    upToSignatures: (count) => `Maximaal ${counted(count, 'handtekening', 'handtekeningen')}`,
    certificate: 'Certificaat',
    chooseCertificate: 'Kies het certificaat waarmee u ondertekent',
    issuedBy: 'Uitgegeven door',
    message: 'Bericht van de applicatie',
    pin: 'Pincode voor ondertekenen',
    otp: 'Eenmalige code',
    otpHint: 'De huidige code in uw authenticator-app.',
    onlineCodeHints: {
      email: 'We sturen die per e-mail.',
      sms: 'We sturen die per sms.',
      some: 'Uit uw authenticator-app, of aangevraagd met de knop hieronder.',
    },
    sendCode: 'Nieuwe code sturen',
    details: 'Details',
    triesLeft: (count) => `Nog ${counted(count, 'poging', 'pogingen')} voordat ondertekenen wordt geblokkeerd.`,
    approve: 'Goedkeuren en ondertekenen',
    approveWithPasskey: 'Goedkeuren met uw passkey',
    deny: 'Weigeren',
    signedInAs: 'Ingelogd als',
    notYou: 'Bent u dit niet?',
  },
  consent: {
    approve: 'Toestaan',
    purposes: {
      'credential-creation': {
        title: 'Een certificaat voor ondertekening maken?',
        lead: 'De applicatie vraagt om een nieuwe sleutel en een certificaat op uw naam.',
        warning:
          'De applicatie kan eenmalig één certificaat maken en de pincode ervan kiezen. Sta dit alleen toe als u erom hebt gevraagd.',
      },
      'credential-deletion': {
        title: 'Dit certificaat verwijderen?',
        lead: 'De applicatie vraagt het onderstaande certificaat met de sleutel te verwijderen, en kan het ook laten intrekken.',
        warning: 'U kunt er daarna niet meer mee ondertekenen. Dit kan niet ongedaan worden gemaakt.',
      },
      signing: {
        title: 'Ondertekenen namens u toestaan?',
        lead: 'De certificaten hieronder hebben geen pincode of eenmalige code. Doordat u inlogt, kan de applicatie ze gebruiken.',
        warning:
          'De applicatie kan er elk document mee ondertekenen zonder het u opnieuw te vragen. Sta dit alleen toe als u de applicatie vertrouwt.',
      },
    },
  },
  ways: {
    back: 'Terug naar de applicatie',
    otherAccount: 'Een ander account gebruiken',
    account: 'Naar uw account',
    again: 'De pagina opnieuw openen',
    support: 'Hulp vragen',
  },
  documents: {
    heading: (count) => counted(count, 'document', 'documenten'),
    namedByApplication: 'De namen komen van de applicatie.',
    digestOf: {
      file: (algorithm) => `De hashwaarde${algorithm} is een vingerafdruk van het hele bestand.`,
      data: (algorithm) =>
        `De hashwaarde${algorithm} is een vingerafdruk van gegevens die de applicatie heeft voorbereid, niet van uw kopie van het bestand.`,
      either: (algorithm) =>
        `De hashwaarde${algorithm} is een vingerafdruk van wat u ondertekent. Die kan afwijken van die van uw bestand.`,
    },
    compareWith: (command) => `Voor een identieke kopie geeft ${command} hetzelfde.`,
    ifWholeFile: 'Als de applicatie de hashwaarde van een heel bestand heeft berekend, is dat de waarde hieronder.',
    scroll: 'Scrol door de lijst om alles te zien.',
    unnamed: 'Document zonder naam',
    summaryHeading: 'Hashwaarde van alle documenten',
    summaryHint: 'De applicatie stuurde één hashwaarde voor de hele reeks. Uw goedkeuring geldt alleen voor die reeks.',
    unboundHeading: 'Deze goedkeuring is niet gekoppeld aan bepaalde documenten.',
    unboundWarning:
      'De applicatie kan zelf kiezen wat zij namens u ondertekent. Keur dit alleen goed als u de applicatie vertrouwt.',
  },
  registration: {
    title: 'Een passkey aanmaken',
    lead: 'Met een passkey logt u in en keurt u handtekeningen goed met uw vingerafdruk, gezicht of schermvergrendeling.',
    account: 'Account',
    submit: 'Passkey aanmaken',
    ownDevice: 'Gebruik een apparaat dat alleen u kunt ontgrendelen.',
  },
  passkey: {
    cancelled: 'De stap met de passkey is geannuleerd of niet afgerond. U kunt het opnieuw proberen.',
    unsupported: 'Deze browser ondersteunt geen passkeys. Gebruik een andere browser of een ander apparaat.',
    needsScript:
      'Voor passkeys is JavaScript nodig. Schakel het in en laad deze pagina opnieuw om er een te gebruiken.',
    unnamed: 'Passkey',
    securityKey: 'Beveiligingssleutel',
    added: (time) => `Toegevoegd op ${time}`,
    lastUsed: (time) => `Laatst gebruikt op ${time}`,
    notUsed: 'Geen gebruik vastgelegd',
    removeOld: 'Oude passkeys verwijderen',
    removeOldHint:
      'Vink elke passkey aan op een apparaat dat u kwijt bent of niet meer gebruikt. De andere blijven werken.',
  },
  problems: {
    login_failed: 'De gebruikersnaam of het wachtwoord is onjuist.',
    login_delayed: 'Te veel pogingen. Wacht even en probeer het opnieuw.',
    pin_missing: 'Vul uw pincode in.',
    otp_missing: 'Vul uw eenmalige code in.',
    pin_wrong: 'De pincode is onjuist.',
    otp_wrong: 'De code is onjuist of al gebruikt. Vul de volgende code uit uw app in.',
    online_code_wrong: 'De code is onjuist, verlopen of al gebruikt. Gebruik de nieuwste of vraag een nieuwe aan.',
    too_many_codes: 'Er zijn te veel codes verstuurd. Probeer het over 15 minuten opnieuw.',
    code_not_sent:
      'De code kon niet worden verstuurd. Vraag een nieuwe aan, en meld het uw beheerder als het weer mislukt.',
    locked,
    changed:
      'Het certificaat of de instellingen zijn gewijzigd terwijl deze pagina openstond. Controleer de gegevens en keur opnieuw goed.',
    passkey_failed: 'De passkey kon niet worden geverifieerd. Probeer het opnieuw.',
    provider_failed: 'Inloggen via uw identiteitsprovider is niet gelukt. Probeer het opnieuw.',
    unavailable: 'De dienst is nu niet beschikbaar. Probeer het zo opnieuw.',
    signed_out: 'U was niet meer ingelogd, dus er is niets gewijzigd. Log in en probeer het opnieuw.',
  },
  notices: {
    unknown_client: {
      title: 'Deze applicatie is niet bekend',
      advice:
        'De applicatie die u hierheen stuurde, heeft geen toegang tot deze dienst. Neem contact op met de helpdesk van de applicatie.',
    },
    bad_redirect_uri: {
      title: 'Het terugkeeradres is niet toegestaan',
      advice:
        'De applicatie gaf geen geregistreerd terugkeeradres op. Het verzoek is daarom gestopt. Neem contact op met de helpdesk van de applicatie.',
    },
    bad_request: {
      title: 'Dit verzoek is ongeldig',
      advice:
        'Ga terug naar de applicatie en begin opnieuw. Blijft dit gebeuren, neem dan contact op met de helpdesk van de applicatie.',
    },
    request_expired: {
      title: 'Dit verzoek is niet meer geldig',
      advice: 'Het is verlopen of al beantwoord. Ga terug naar de applicatie en begin zo nodig opnieuw.',
    },
    other_browser: {
      title: 'Ga verder in de browser waarin u bent begonnen',
      advice:
        'Dit verzoek is in een andere browser gestart, of cookies zijn geblokkeerd. Sta cookies toe voor deze site en begin opnieuw vanuit de applicatie.',
    },
    identity_not_linked: {
      title: 'Uw account is niet gekoppeld',
      advice:
        'Het account waarmee u inlogde, is hier niet aan een ondertekenaar gekoppeld. Vraag uw beheerder het te koppelen.',
    },
    wrong_account: {
      title: 'Dit account kan hier niet ondertekenen',
      advice:
        'De applicatie vraagt om een certificaat dat dit account niet heeft. Log in met het account waar het bij hoort.',
    },
    locked: { title: 'Ondertekenen is geblokkeerd', advice: locked },
    provider_failed: {
      title: 'Inloggen is niet gelukt',
      advice: 'Uw identiteitsprovider heeft niet bevestigd wie u bent. Ga terug naar de applicatie en begin opnieuw.',
    },
    invitation_invalid: {
      title: 'Deze uitnodiging is ongeldig',
      advice: 'De uitnodiging is mogelijk verlopen of al gebruikt. Vraag uw beheerder om een nieuwe.',
    },
    passkey_registered: {
      title: 'Uw passkey is klaar voor gebruik',
      advice: 'Gebruik de passkey als u weer inlogt of een handtekening goedkeurt. U kunt deze pagina sluiten.',
    },
    preparing: {
      title: 'Uw certificaat wordt klaargemaakt',
      advice: 'Dit duurt meestal enkele seconden en soms enkele minuten. De pagina gaat vanzelf verder.',
    },
    unavailable: {
      title: 'De dienst is niet beschikbaar',
      advice: 'Er ging bij ons iets mis. Probeer het zo opnieuw.',
    },
    out_of_date: {
      title: 'Deze pagina was verouderd',
      advice:
        'Ze was verlopen of al verstuurd. Open haar opnieuw om te zien hoe het ervoor staat. Blijft dit gebeuren, sta dan cookies toe voor deze site.',
    },
    home: {
      title: 'Elektronische handtekeningen',
      advice:
        'Wilt u een document ondertekenen, begin dan in de applicatie waarin het staat. Op uw accountpagina ziet u wat er namens u is ondertekend en beheert u hoe u ondertekent.',
    },
    not_found: {
      title: 'Deze pagina bestaat niet',
      advice: 'Hebt u een link uit een e-mail gevolgd, controleer dan of die helemaal is gekopieerd.',
    },
  },
  forgotPin: {
    question: 'Pincode vergeten of app kwijt?',
    advice: 'Vervang ze op uw accountpagina met uw herstelcode. Hebt u die niet, vraag het dan uw beheerder.',
  },
};
