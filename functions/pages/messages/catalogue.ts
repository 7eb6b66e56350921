import type { Consent } from '../../../lib/access/oauth/dialogue/consent.ts';
import type { Language } from './language.ts';
import type { Notice, Problem } from './names.ts';

/** Every word that a signer reads. A name follows `continueTo`, `withProvider`, `issuedBy` and `signedInAs`. */
export interface Messages {
  errorPrefix: string;
  technicalDetail: string;
  signIn: {
    title: string;
    continueTo: string;
    username: string;
    password: string;
    submit: string;
    cancel: string;
    or: string;
    withPasskey: string;
    withProvider: string;
    /** `when` is a phrase such as "in 30 seconds". */
    delayedUntil(when: string): string;
    forgotPassword: string;
    cannotSignIn: string;
  };
  approval: {
    title: string;
    lead: string;
    application: string;
    asksFor: string;
    signatures(count: number): string;
    upToSignatures(count: number): string;
    certificate: string;
    chooseCertificate: string;
    issuedBy: string;
    message: string;
    pin: string;
    otp: string;
    otpHint: string;
    onlineCodeHints: Record<'email' | 'sms' | 'some', string>;
    sendCode: string;
    details: string;
    triesLeft(count: number): string;
    approve: string;
    approveWithPasskey: string;
    deny: string;
    signedInAs: string;
    notYou: string;
  };
  consent: { approve: string; purposes: Record<Consent['purpose'], { title: string; lead: string; warning: string }> };
  ways: Record<'back' | 'otherAccount' | 'account' | 'again' | 'support', string>;
  forgotPin: { question: string; advice: string };
  documents: {
    heading(count: number): string;
    namedByApplication: string;
    /** What a digest is a fingerprint of. `algorithm` is empty, or such as " (SHA-256)". */
    digestOf: Record<'file' | 'data' | 'either', (algorithm: string) => string>;
    /** `command` is such as "sha256sum". */
    compareWith(command: string): string;
    /** Comes before `compareWith`, where it is not known what a digest is of. */
    ifWholeFile: string;
    scroll: string;
    unnamed: string;
    summaryHeading: string;
    summaryHint: string;
    unboundHeading: string;
    unboundWarning: string;
  };
  registration: { title: string; lead: string; account: string; submit: string; ownDevice: string };
  passkey: {
    cancelled: string;
    unsupported: string;
    needsScript: string;
    unnamed: string;
    securityKey: string;
    added(time: string): string;
    lastUsed(time: string): string;
    notUsed: string;
    removeOld: string;
    removeOldHint: string;
  };
  problems: Record<Problem, string>;
  notices: Record<Notice, { title: string; advice: string }>;
}

/** Writes a number and its noun by the language's own rules for digit groups and plurals. */
export function counter(language: Language): (count: number, one: string, other: string) => string {
  return (count, one, other) =>
    `${count.toLocaleString(language)} ${new Intl.PluralRules(language).select(count) === 'one' ? one : other}`;
}
