import type { Consent } from '../../../lib/access/oauth/dialogue/consent.ts';
import type { HashType } from '../../../lib/basics/algorithms/hash-types.ts';
import type { DocumentTerms } from '../../../lib/records/items/document-terms.ts';
import type { Language } from '../messages/language.ts';
import type { Notice, Problem } from '../messages/names.ts';

export interface Branding {
  name: string;
  /** `#rrggbb`. */
  color: string;
  /** A `data:` URI, or a URL on the service's own origin. */
  logoUrl: string;
}

export interface PageContext {
  branding: Branding;
  language: Language;
  /** Where a person who is stuck can go. */
  links: { account: string; passwordReset?: string; support?: string };
}

export interface Form {
  /** An absolute URL. */
  action: string;
  hidden: Record<string, string>;
}

export interface Page {
  html: string;
  contentSecurityPolicy: string;
}

export interface SignInView {
  form: Form;
  clientName: string;
  /** For a sign-in that no application asked for. */
  withoutCancel?: boolean;
  passwordSignIn: boolean;
  providers: { id: string; name: string }[];
  /** WebAuthn's `PublicKeyCredentialRequestOptionsJSON`. */
  passkeyOptions?: object;
  username?: string;
  problem?: Problem;
  retryAfterSeconds?: number;
}

export interface CredentialView {
  credentialID: string;
  subjectDN: string;
  commonName?: string;
  issuerDN: string;
  description?: string;
  /** How many signatures picking this one allows, when the choices differ in that. */
  count?: number;
}

export interface DocumentView {
  label?: string;
  /** Base64. */
  digest: string;
  /**
   * `sodr`: the digest is that of a whole file, so the signer can compare it with their copy. `sdr` and `dtbsr`: the
   * application worked it out from the document, and it need not match the file's. Absent: it may be either.
   */
  hashType?: HashType;
  terms?: DocumentTerms;
}

export interface ApprovalView {
  form: Form;
  clientName: string;
  userName: string;
  /** With several, the user picks one in the radio field `credentialID`. */
  credentials: CredentialView[];
  /** Keeps the user's pick when the page is shown again. */
  selectedCredentialID?: string;
  count: number;
  /** The count is a ceiling: "up to N signatures". */
  upTo: boolean;
  /** With none and no summary, the page warns that the approval is not tied to particular documents. */
  documents: DocumentView[];
  /** With `&place=N`, it serves a document whose terms say that it is shown. */
  documentUrl?: string;
  /** Such as "SHA-256". */
  hashName?: string;
  /** One digest that stands for the whole batch. */
  summary?: { digest: string; hashName: string };
  description?: string;
  asksPin: boolean;
  /** Brings up a phone's number pad. */
  pinIsNumeric?: boolean;
  asksOtp: boolean;
  /** How the code is sent. `some`: the person has yet to pick a credential, and some of them have an online code. */
  onlineCode?: 'email' | 'sms' | 'some';
  /** Set once some tries have been used. */
  triesLeft?: number;
  /** WebAuthn's `PublicKeyCredentialRequestOptionsJSON`. */
  passkeyOptions?: object;
  problem?: Problem;
}

export interface ConsentView {
  form: Form;
  clientName: string;
  userName: string;
  purpose: Consent['purpose'];
  credentials: CredentialView[];
  problem?: Problem;
}

export interface PasskeyView {
  id: string;
  name?: string;
  transports: string[];
  createdAt: string;
  lastUsedAt?: string;
}

export interface OldPasskeyView extends PasskeyView {
  /** The name of the box that removes it. */
  box: string;
  isTicked: boolean;
}

export interface PasskeyRegistrationView {
  form: Form;
  userName: string;
  oldPasskeys?: OldPasskeyView[];
  /** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
  passkeyOptions: object;
  problem?: Problem;
}

export interface NoticeView {
  notice: Notice;
  /** English, for developers. */
  detail?: string;
  /** Leads back to the application. */
  backUrl?: string;
  /** Opens anew the page on which something failed. */
  againUrl?: string;
}

export interface ObstacleView extends NoticeView {
  form: Form;
  userName?: string;
}
