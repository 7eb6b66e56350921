import { counter, type Messages } from './catalogue.ts';

const counted = counter('de');

const locked =
  'Das Signieren mit diesem Zertifikat ist nach zu vielen Fehlversuchen gesperrt. Entsperren Sie es auf Ihrer Kontoseite mit Ihrem Wiederherstellungscode. Haben Sie nie einen erhalten, wenden Sie sich an Ihre Administration.';

export const de: Messages = {
  errorPrefix: 'Fehler:',
  technicalDetail: 'Technische Angaben',
  signIn: {
    title: 'Anmelden',
    continueTo: 'Weiter zu',
    username: 'Benutzername',
    password: 'Passwort',
    submit: 'Anmelden',
    cancel: 'Abbrechen',
    or: 'oder',
    withPasskey: 'Mit Passkey anmelden',
    withProvider: 'Weiter mit',
    delayedUntil: (when) => `Zu viele Versuche. Versuchen Sie es ${when} erneut.`,
    forgotPassword: 'Passwort vergessen?',
    cannotSignIn: 'Wenn Sie sich nicht anmelden können, bitten Sie Ihren Administrator um eine neue Einladung.',
  },
  approval: {
    title: 'Signatur freigeben',
    lead: 'Eine Anwendung möchte in Ihrem Namen signieren. Geben Sie dies nur frei, wenn Sie den Vorgang selbst gestartet haben.',
    application: 'Anwendung',
    asksFor: 'Angefordert',
    signatures: (count) => counted(count, 'Signatur', 'Signaturen'),
    upToSignatures: (count) => `Bis zu ${counted(count, 'Signatur', 'Signaturen')}`,
    certificate: 'Zertifikat',
    chooseCertificate: 'Wählen Sie das Zertifikat für die Signatur',
    issuedBy: 'Ausgestellt von',
    message: 'Nachricht der Anwendung',
    pin: 'Signatur-PIN',
    otp: 'Einmalcode',
    otpHint: 'Der aktuelle Code aus Ihrer Authenticator-App.',
    onlineCodeHints: {
      email: 'Wir senden ihn per E-Mail.',
      sms: 'Wir senden ihn per SMS.',
      some: 'Aus Ihrer Authenticator-App oder über die Schaltfläche unten angefordert.',
    },
    sendCode: 'Neuen Code senden',
    details: 'Details',
    triesLeft: (count) => `Noch ${counted(count, 'Versuch', 'Versuche')}, dann wird das Signieren gesperrt.`,
    approve: 'Freigeben und signieren',
    approveWithPasskey: 'Mit Passkey freigeben',
    deny: 'Ablehnen',
    signedInAs: 'Angemeldet als',
    notYou: 'Das sind nicht Sie?',
  },
  consent: {
    approve: 'Erlauben',
    purposes: {
      'credential-creation': {
        title: 'Signaturzertifikat erstellen?',
        lead: 'Die Anwendung bittet um einen neuen Schlüssel und ein Zertifikat auf Ihren Namen.',
        warning:
          'Die Anwendung kann einmalig ein Zertifikat erstellen und dessen PIN wählen. Erlauben Sie das nur, wenn Sie es angefordert haben.',
      },
      'credential-deletion': {
        title: 'Dieses Zertifikat löschen?',
        lead: 'Die Anwendung möchte das folgende Zertifikat samt Schlüssel löschen und kann es auch widerrufen lassen.',
        warning: 'Sie können damit nicht mehr signieren. Das lässt sich nicht rückgängig machen.',
      },
      signing: {
        title: 'Signieren in Ihrem Namen erlauben?',
        lead: 'Die folgenden Zertifikate haben weder PIN noch Einmalcode. Mit dieser Anmeldung kann die Anwendung sie daher nutzen.',
        warning:
          'Die Anwendung kann damit beliebige Dokumente signieren, ohne Sie erneut zu fragen. Erlauben Sie das nur, wenn Sie ihr vertrauen.',
      },
    },
  },
  ways: {
    back: 'Zurück zur Anwendung',
    otherAccount: 'Anderes Konto verwenden',
    account: 'Zu Ihrem Konto',
    again: 'Seite erneut öffnen',
    support: 'Hilfe erhalten',
  },
  documents: {
    heading: (count) => counted(count, 'Dokument', 'Dokumente'),
    namedByApplication: 'Die Namen stammen von der Anwendung.',
    digestOf: {
      file: (algorithm) => `Der Hashwert${algorithm} ist ein Fingerabdruck der ganzen Datei.`,
      data: (algorithm) =>
        `Der Hashwert${algorithm} ist ein Fingerabdruck von Daten, die die Anwendung aufbereitet hat, nicht Ihrer Kopie der Datei.`,
      either: (algorithm) =>
        `Der Hashwert${algorithm} ist ein Fingerabdruck dessen, was signiert wird. Er kann von dem Ihrer Datei abweichen.`,
    },
    compareWith: (command) => `Für eine identische Kopie gibt ${command} dasselbe aus.`,
    ifWholeFile: 'Hat die Anwendung den Hashwert einer ganzen Datei gebildet, ist es der Wert unten.',
    scroll: 'Scrollen Sie in der Liste, um alle zu sehen.',
    unnamed: 'Dokument ohne Namen',
    summaryHeading: 'Hashwert aller Dokumente',
    summaryHint:
      'Die Anwendung hat einen Hashwert für den ganzen Stapel gesendet. Ihre Freigabe gilt nur für diesen Stapel.',
    unboundHeading: 'Diese Freigabe ist nicht an bestimmte Dokumente gebunden.',
    unboundWarning:
      'Die Anwendung kann selbst wählen, was sie in Ihrem Namen signiert. Geben Sie dies nur frei, wenn Sie ihr vertrauen.',
  },
  registration: {
    title: 'Passkey erstellen',
    lead: 'Mit einem Passkey melden Sie sich per Fingerabdruck, Gesichtserkennung oder Bildschirmsperre an und geben Signaturen frei.',
    account: 'Konto',
    submit: 'Passkey erstellen',
    ownDevice: 'Verwenden Sie ein Gerät, das nur Sie entsperren können.',
  },
  passkey: {
    cancelled: 'Der Passkey-Vorgang wurde abgebrochen oder nicht abgeschlossen. Sie können es erneut versuchen.',
    unsupported:
      'Dieser Browser unterstützt keine Passkeys. Verwenden Sie einen anderen Browser oder ein anderes Gerät.',
    needsScript:
      'Passkeys benötigen JavaScript. Aktivieren Sie es und laden Sie diese Seite neu, um einen Passkey zu verwenden.',
    unnamed: 'Passkey',
    securityKey: 'Sicherheitsschlüssel',
    added: (time) => `Hinzugefügt am ${time}`,
    lastUsed: (time) => `Zuletzt verwendet am ${time}`,
    notUsed: 'Keine Verwendung erfasst',
    removeOld: 'Alte Passkeys entfernen',
    removeOldHint:
      'Kreuzen Sie jeden an, dessen Gerät Sie verloren haben oder nicht mehr nutzen. Die anderen funktionieren weiter.',
  },
  problems: {
    login_failed: 'Der Benutzername oder das Passwort ist falsch.',
    login_delayed: 'Zu viele Versuche. Warten Sie einen Moment und versuchen Sie es erneut.',
    pin_missing: 'Geben Sie Ihre Signatur-PIN ein.',
    otp_missing: 'Geben Sie Ihren Einmalcode ein.',
    pin_wrong: 'Die PIN ist falsch.',
    otp_wrong: 'Der Code ist falsch oder wurde bereits verwendet. Geben Sie den nächsten Code aus Ihrer App ein.',
    online_code_wrong:
      'Der Code ist falsch, abgelaufen oder wurde bereits verwendet. Verwenden Sie den neuesten oder fordern Sie einen neuen an.',
    too_many_codes: 'Es wurden zu viele Codes gesendet. Versuchen Sie es in 15 Minuten erneut.',
    code_not_sent:
      'Der Code konnte nicht gesendet werden. Fordern Sie einen neuen an und informieren Sie Ihre Administration, wenn es wieder fehlschlägt.',
    locked,
    changed:
      'Das Zertifikat oder seine Einstellungen wurden inzwischen geändert. Prüfen Sie die Angaben und geben Sie erneut frei.',
    passkey_failed: 'Der Passkey konnte nicht bestätigt werden. Versuchen Sie es erneut.',
    provider_failed: 'Die Anmeldung über Ihren Identitätsanbieter ist fehlgeschlagen. Versuchen Sie es erneut.',
    unavailable: 'Der Dienst ist gerade nicht verfügbar. Versuchen Sie es gleich noch einmal.',
    signed_out:
      'Ihre Anmeldung war abgelaufen, daher wurde nichts geändert. Melden Sie sich an und versuchen Sie es erneut.',
  },
  notices: {
    unknown_client: {
      title: 'Diese Anwendung ist nicht bekannt',
      advice:
        'Die Anwendung, die Sie hierher geleitet hat, hat keinen Zugang zu diesem Dienst. Wenden Sie sich an deren Support.',
    },
    bad_redirect_uri: {
      title: 'Die Rückkehradresse ist nicht zulässig',
      advice:
        'Die Anwendung hat keine registrierte Rückkehradresse angegeben. Die Anfrage wurde deshalb gestoppt. Wenden Sie sich an deren Support.',
    },
    bad_request: {
      title: 'Diese Anfrage ist ungültig',
      advice:
        'Kehren Sie zur Anwendung zurück und beginnen Sie erneut. Tritt der Fehler wieder auf, wenden Sie sich an deren Support.',
    },
    request_expired: {
      title: 'Diese Anfrage ist nicht mehr gültig',
      advice:
        'Sie ist abgelaufen oder wurde bereits beantwortet. Kehren Sie zur Anwendung zurück und beginnen Sie bei Bedarf erneut.',
    },
    other_browser: {
      title: 'Fahren Sie im ursprünglichen Browser fort',
      advice:
        'Diese Anfrage wurde in einem anderen Browser gestartet, oder Cookies sind blockiert. Erlauben Sie Cookies für diese Website und beginnen Sie in der Anwendung erneut.',
    },
    identity_not_linked: {
      title: 'Ihr Konto ist nicht verknüpft',
      advice:
        'Das Konto, mit dem Sie sich angemeldet haben, ist hier mit keinem Signaturkonto verknüpft. Bitten Sie Ihre Administration, es zu verknüpfen.',
    },
    wrong_account: {
      title: 'Dieses Konto kann hier nicht signieren',
      advice:
        'Die Anwendung verlangt ein Zertifikat, das dieses Konto nicht hat. Melden Sie sich mit dem Konto an, zu dem es gehört.',
    },
    locked: { title: 'Das Signieren ist gesperrt', advice: locked },
    provider_failed: {
      title: 'Die Anmeldung ist fehlgeschlagen',
      advice:
        'Ihr Identitätsanbieter hat Ihre Identität nicht bestätigt. Kehren Sie zur Anwendung zurück und beginnen Sie erneut.',
    },
    invitation_invalid: {
      title: 'Diese Einladung ist ungültig',
      advice:
        'Sie ist möglicherweise abgelaufen oder wurde bereits verwendet. Bitten Sie Ihre Administration um eine neue.',
    },
    passkey_registered: {
      title: 'Ihr Passkey ist eingerichtet',
      advice: 'Verwenden Sie ihn bei der nächsten Anmeldung oder Freigabe. Sie können diese Seite schließen.',
    },
    preparing: {
      title: 'Ihr Zertifikat wird vorbereitet',
      advice: 'Das dauert meist wenige Sekunden, manchmal einige Minuten. Es geht von selbst weiter.',
    },
    unavailable: {
      title: 'Der Dienst ist nicht verfügbar',
      advice: 'Bei uns ist ein Fehler aufgetreten. Versuchen Sie es gleich noch einmal.',
    },
    out_of_date: {
      title: 'Diese Seite war veraltet',
      advice:
        'Sie war abgelaufen oder schon gesendet. Öffnen Sie sie erneut, um den Stand zu sehen. Passiert das wieder, erlauben Sie Cookies für diese Website.',
    },
    home: {
      title: 'Elektronische Signaturen',
      advice:
        'Um ein Dokument zu signieren, beginnen Sie in der Anwendung, in der es liegt. Auf Ihrer Kontoseite sehen Sie, was in Ihrem Namen signiert wurde, und verwalten, wie Sie signieren.',
    },
    not_found: {
      title: 'Diese Seite gibt es nicht',
      advice: 'Wenn Sie einem Link aus einer E-Mail gefolgt sind, prüfen Sie, ob er vollständig kopiert wurde.',
    },
  },
  forgotPin: {
    question: 'PIN vergessen oder App verloren?',
    advice:
      'Ersetzen Sie sie auf Ihrer Kontoseite mit Ihrem Wiederherstellungscode. Haben Sie keinen, wenden Sie sich an Ihren Administrator.',
  },
};
