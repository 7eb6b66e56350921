import type { Problem } from '../messages/names.ts';
import type { Form, PasskeyView } from '../parts/views.ts';
import type { AccountMessages } from './messages/index.ts';

export type CredentialState = keyof AccountMessages['states'];
export type Done = keyof AccountMessages['done'];

/** Why a form is shown again. With a `field`, it is said under that field, and otherwise at the top. */
export interface FormProblem {
  name: keyof AccountMessages['problems'] | Problem;
  field?: string;
}

export interface CertificateView {
  commonName?: string;
  subjectDN: string;
  /** A credential with a key on demand has only names to show, since its certificates come and go. */
  issuerDN?: string;
  serialNumber?: string;
  /** Epoch seconds. */
  notAfter?: number;
}

export interface OwnCredentialView {
  credentialID: string;
  /** Posted back, so that a form which is sent again changes nothing and counts as no guess. */
  policyEpoch: string;
  state: CredentialState;
  certificate?: CertificateView;
  description?: string;
  hasPin: boolean;
  hasTotp: boolean;
  hasOnlineCode?: boolean;
  soleControl: boolean;
  requireDocuments?: boolean;
}

export interface SeedView {
  otpauthUri: string;
  /** Base32. */
  key: string;
}

/** What the pages of a signed-in person share. */
export interface AccountFrame {
  /** Posts to the account page. Each form adds its own hidden fields. */
  form: Form;
  historyUrl: string;
  userID: string;
  userName: string;
}

export interface AccountView extends AccountFrame {
  credentials: (OwnCredentialView & { authenticatorUrl: string })[];
  hasPassword: boolean;
  passkeys: PasskeyView[];
  /** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`, if a passkey can be added. */
  passkeyOptions?: object;
  done?: Done;
  /** Shows a new recovery code again, which the person has not said that they saved. */
  unsavedCodeUrl?: string;
  /** The credential for which an online code was just sent. Its PIN form is then open. */
  codeSentFor?: string;
  /** With the form that it belongs to, which is then open. */
  problem?: FormProblem & { change: string; credentialID?: string };
}
