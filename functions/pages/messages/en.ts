import { counter, type Messages } from './catalogue.ts';

const counted = counter('en');

const locked =
  'Signing with this certificate is locked after too many wrong tries. Unlock it on your account page with your recovery code. If you were never given one, ask your administrator.';

export const en: Messages = {
  errorPrefix: 'Error:',
  technicalDetail: 'Technical detail',
  signIn: {
    title: 'Sign in',
    continueTo: 'to continue to',
    username: 'Username',
    password: 'Password',
    submit: 'Sign in',
    cancel: 'Cancel',
    or: 'or',
    withPasskey: 'Sign in with a passkey',
    withProvider: 'Continue with',
    delayedUntil: (when) => `Too many attempts. Try again ${when}.`,
    forgotPassword: 'Forgot password?',
    cannotSignIn: 'If you cannot sign in, ask your administrator for a new invitation.',
  },
  approval: {
    title: 'Approve signing',
    lead: 'An application asks for your signature. Approve only if you started this yourself.',
    application: 'Application',
    asksFor: 'Asks for',
    signatures: (count) => counted(count, 'signature', 'signatures'),
    upToSignatures: (count) => `Up to ${counted(count, 'signature', 'signatures')}`,
    certificate: 'Certificate',
    chooseCertificate: 'Choose the certificate to sign with',
    issuedBy: 'Issued by',
    message: 'Message from the application',
    pin: 'Signing PIN',
    otp: 'One-time code',
    otpHint: 'The current code in your authenticator app.',
    onlineCodeHints: {
      email: 'We send it to you by e-mail.',
      sms: 'We send it to you by SMS.',
      some: 'From your authenticator app, or sent to you with the button below.',
    },
    sendCode: 'Send a new code',
    details: 'Details',
    triesLeft: (count) => `${counted(count, 'try', 'tries')} left before signing is locked.`,
    approve: 'Approve and sign',
    approveWithPasskey: 'Approve with your passkey',
    deny: 'Deny',
    signedInAs: 'Signed in as',
    notYou: 'Not you?',
  },
  consent: {
    approve: 'Allow',
    purposes: {
      'credential-creation': {
        title: 'Create a signing certificate?',
        lead: 'The application asks for a new key and a certificate in your name.',
        warning:
          'The application can create one certificate, once, and may choose its PIN. Allow this only if you asked for it.',
      },
      'credential-deletion': {
        title: 'Delete this certificate?',
        lead: 'The application asks to delete the certificate below, with its key, and may also have it revoked.',
        warning: 'You will not be able to sign with it again. This cannot be undone.',
      },
      signing: {
        title: 'Allow signing in your name?',
        lead: 'The certificates below have no PIN or one-time code, so this sign-in lets the application use them.',
        warning:
          'The application will be able to sign any document with them, without asking you again. Allow this only if you trust it.',
      },
    },
  },
  ways: {
    back: 'Back to the application',
    otherAccount: 'Use another account',
    account: 'Go to your account',
    again: 'Open the page again',
    support: 'Get help',
  },
  documents: {
    heading: (count) => counted(count, 'document', 'documents'),
    namedByApplication: 'Names come from the application.',
    digestOf: {
      file: (algorithm) => `The digest${algorithm} is a fingerprint of the whole file.`,
      data: (algorithm) =>
        `The digest${algorithm} is a fingerprint of data that the application prepared, not of your copy of the file.`,
      either: (algorithm) =>
        `The digest${algorithm} is a fingerprint of what is signed. It may differ from that of your file.`,
    },
    compareWith: (command) => `For an identical copy, ${command} prints the same.`,
    ifWholeFile: 'If the application took the digest of a whole file, it is the value below.',
    scroll: 'Scroll the list to see them all.',
    unnamed: 'Unnamed document',
    summaryHeading: 'Digest of all documents',
    summaryHint: 'The application sent one digest for the whole batch. Your approval covers that batch only.',
    unboundHeading: 'This approval is not tied to particular documents.',
    unboundWarning: 'The application can choose what it signs on your behalf. Approve only if you trust it.',
  },
  registration: {
    title: 'Create a passkey',
    lead: 'With a passkey you sign in and approve signatures using your fingerprint, face or screen lock.',
    account: 'Account',
    submit: 'Create passkey',
    ownDevice: 'Use a device that only you can unlock.',
  },
  passkey: {
    cancelled: 'The passkey step was cancelled or did not finish. You can try again.',
    unsupported: 'This browser cannot use passkeys. Use another browser or device.',
    needsScript: 'Passkeys need JavaScript. To use one, turn JavaScript on and reload this page.',
    unnamed: 'Passkey',
    securityKey: 'Security key',
    added: (time) => `Added ${time}`,
    lastUsed: (time) => `Last used ${time}`,
    notUsed: 'No use recorded',
    removeOld: 'Remove old passkeys',
    removeOldHint: 'Tick each one on a device that you have lost or no longer use. The others go on working.',
  },
  problems: {
    login_failed: 'The username or password is not correct.',
    login_delayed: 'Too many attempts. Wait a moment, then try again.',
    pin_missing: 'Enter your signing PIN.',
    otp_missing: 'Enter your one-time code.',
    pin_wrong: 'The PIN is not correct.',
    otp_wrong: 'The code is not correct or was already used. Enter the next code from your app.',
    online_code_wrong:
      'The code is not correct, has expired or was already used. Use the latest one, or ask for a new one.',
    too_many_codes: 'Too many codes were sent. Try again in 15 minutes.',
    code_not_sent: 'The code could not be sent. Ask for a new one, and tell your administrator if it fails again.',
    locked,
    changed: 'The certificate or its settings changed while this page was open. Check the details, then approve again.',
    passkey_failed: 'The passkey could not be verified. Try again.',
    provider_failed: 'Signing in with your identity provider did not work. Try again.',
    unavailable: 'The service is unavailable just now. Try again in a moment.',
    signed_out: 'Your sign-in had ended, so nothing was changed. Sign in and try again.',
  },
  notices: {
    unknown_client: {
      title: 'This application is not recognised',
      advice: 'The application that sent you here has no access to this service. Contact its support team.',
    },
    bad_redirect_uri: {
      title: 'The return address is not allowed',
      advice:
        'The application gave no return address that is registered for it, so the request was stopped. Contact its support team.',
    },
    bad_request: {
      title: 'This request is not valid',
      advice: 'Go back to the application and start again. If this keeps happening, contact its support team.',
    },
    request_expired: {
      title: 'This request is no longer open',
      advice: 'It has expired or was already answered. Go back to the application, and start again if you need to.',
    },
    other_browser: {
      title: 'Continue in the browser where you started',
      advice:
        'This request was started in another browser, or cookies are blocked. Allow cookies for this site and start again from the application.',
    },
    identity_not_linked: {
      title: 'Your account is not linked',
      advice: 'The account that you signed in with is not linked to a signer here. Ask your administrator to link it.',
    },
    wrong_account: {
      title: 'This account cannot sign here',
      advice:
        'The application asks for a certificate that this account does not have. Sign in with the account that has it.',
    },
    locked: { title: 'Signing is locked', advice: locked },
    provider_failed: {
      title: 'Signing in did not work',
      advice: 'Your identity provider did not confirm who you are. Go back to the application and start again.',
    },
    invitation_invalid: {
      title: 'This invitation is not valid',
      advice: 'It may have expired or been used already. Ask your administrator for a new one.',
    },
    passkey_registered: {
      title: 'Your passkey is ready',
      advice: 'Use it the next time you sign in or approve a signature. You can close this page.',
    },
    preparing: {
      title: 'Your certificate is being prepared',
      advice: 'This usually takes a few seconds, and sometimes a few minutes. The page goes on by itself.',
    },
    unavailable: {
      title: 'The service is unavailable',
      advice: 'Something went wrong on our side. Try again in a moment.',
    },
    out_of_date: {
      title: 'This page was out of date',
      advice:
        'It had expired or was already sent. Open it again to see where you are. If this keeps happening, allow cookies for this site.',
    },
    home: {
      title: 'Electronic signatures',
      advice:
        'To sign a document, start in the application that has it. On your account page you can see what was signed in your name, and manage how you sign.',
    },
    not_found: {
      title: 'There is no such page',
      advice: 'If you followed a link in a mail, check that all of it was copied.',
    },
  },
  forgotPin: {
    question: 'Forgot your PIN, or lost your app?',
    advice:
      'Replace it on your account page with your recovery code. If you have no such code, ask your administrator.',
  },
};
