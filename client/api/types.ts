import type { HashName } from '../../lib/basics/algorithms/algorithms.ts';
import type { VisibleOptions } from '../../lib/basics/visible-signature.ts';
import type { Envelope, Format, Level, XmlProfileName } from '../../lib/formats/documents/model/names.ts';
import type { SignedProperties } from '../../lib/formats/documents/model/properties.ts';

export type { Envelope, Format, HashName, Level, SignedProperties, XmlProfileName };

/** `Uint8Array<ArrayBuffer>`, which `Response` and `Blob` take, in a form that TypeScript before 5.7 reads too. */
export type Bytes = ReturnType<typeof Uint8Array.of>;

export interface WarningOptions {
  /**
   * Gets each sentence about what is done but probably not wanted. One about a document starts with its label.
   * A call's own comes before the client's. The default is `process.emitWarning`.
   */
  onWarning?(warning: string): void;
}

export interface ClientOptions extends WarningOptions {
  /** The service's address. The client speaks CSC v1 under it, unless it ends in `/csc/v2`. */
  baseUrl: string;
  clientId?: string;
  clientSecret?: string;
  /** Whose credentials are used. Any other credential is then refused. Leave it out if the token is one user's. */
  userID?: string;
  /** A service token that you got in another way. A function is asked before each call. */
  accessToken?: string | (() => string | Promise<string>);
  /** Gets the service token by having a person sign in. It is the default for a client without a secret. */
  signIn?: boolean;
  /** Takes a person to an address. With `redirectUri`, it must give back the address that their browser returned to. */
  browser?(request: BrowserRequest): unknown;
  /** Your web application's own callback. Without it, the client listens on 127.0.0.1. */
  redirectUri?: string;
  /** What comes before `/oauth2/token`. The default is the `oauth2` of the service's `info`. */
  oauthUrl?: string;
  /**
   * How often a call is repeated after a 503 or a 429. The default is 3, and 7 for time stamps after an approval. By
   * default, a credential that is still getting its key on demand gets two minutes.
   */
  retries?: number;
}

export interface BrowserRequest {
  url: string;
  purpose: 'sign in' | 'approve';
  /** Comes back in the callback's query, so it tells which request a callback answers. */
  state: string;
  /** The seconds within which `url` must be opened, if the service sets a limit. */
  expiresIn?: number;
  /** As the approval page lists them, with each digest in base64. */
  documents: { label: string; digest: string }[];
}

export interface Credential {
  credentialID: string;
  description?: string;
  subjectDN: string;
  /** DER, leaf first. */
  certificates: Bytes[];
  authMode: 'explicit' | 'implicit' | 'oauth2code';
  /** The most signatures that one approval covers. */
  multisign: number;
  /** The OIDs of the signature algorithms that its key takes. */
  algorithms: string[];
  pin?: Factor;
  otp?: Factor;
}

export interface Factor {
  id: string;
  optional: boolean;
  /** The service sends the code, by mail or SMS, when it is asked to. */
  online: boolean;
}

/** A function is called only if the credential needs the secret, and only once all else has been checked. */
export type Secret = string | ((credential: Credential) => string | Promise<string>);

export interface Progress {
  stage: 'prepare' | 'approve' | 'sign' | 'timestamp' | 'finish';
  done: number;
  total: number;
}

export interface SigningOptions extends WarningOptions {
  /** The default is the user's only credential that can sign. */
  credentialID?: string;
  /** In place of `credentialID`, one that you have just read. It saves a call. */
  credential?: Credential;
  pin?: Secret;
  /** Before a function is called for an online code, the service is asked to send one. */
  otp?: Secret;
  /** A message for the person who approves. */
  description?: string;
  /** Signs with RSA-PSS instead of PKCS#1 v1.5. */
  pss?: boolean;
  onProgress?(progress: Progress): void;
}

export interface HashOptions extends SigningOptions {
  /** What the approval page, the audit trail and the history call each hash. */
  labels?: string[];
}

export interface DocumentOptions extends SigningOptions {
  /** The default is PAdES. */
  format?: Format;
  /** The default is B-T if the service has time stamps, and otherwise B-B. */
  level?: Level;
  /** The default is Revision for PAdES, and otherwise Detached. */
  envelope?: Envelope;
  /** The default is SHA-256, or the hash that goes with a larger curve. */
  hash?: HashName;
  /** Further certificates, each in PEM or DER, that complete the time-stamp service's chain from B-LT on. */
  trust?: (string | Uint8Array)[];
  properties?: SignedProperties;
  /** How XML is signed. It implies XAdES and Enveloped, where the default follows the root element. */
  xmlProfile?: XmlProfileName;
  /** The empty signature field of a PDF to sign in. */
  field?: string;
  /** Draws the signature in a PDF. */
  visible?: boolean | Visible;
  /** Sends the files to the service, whose approval page offers them and says what will be added. It needs a secret. */
  show?: boolean;
}

export interface BegunSigning extends Pick<BrowserRequest, 'url' | 'state' | 'expiresIn'> {
  /** For `finishSigning`. Keep it in the person's session. It holds no document and no client secret. */
  pending: string;
}

export interface Visible extends VisibleOptions {
  /** A logo or handwriting, in PNG or JPEG: its bytes or its path. */
  image?: Uint8Array | string | undefined;
  /** A TrueType or OpenType font, for letters that the built-in one lacks: its bytes or its path. */
  font?: Uint8Array | string | undefined;
}

export interface Named {
  /** For the approval page and for a detached XAdES or JAdES. The default is the last part of `path`. */
  name?: string;
  /** What an error or a warning calls it. The default is `path`, or else `name`. */
  label?: string;
}

/** A `path` is read in pieces, so a PDF or the content of a detached signature is never all in memory. */
export type DocumentInput = Uint8Array | (Named & ({ bytes: Uint8Array } | { path: string } | { digest: Uint8Array }));

/** Made from a `path`, it reads that file again, and throws if the file has changed. So write it to another one. */
export interface Output {
  bytes(): Bytes;
  /** All the bytes in order. Use or copy each piece before you take the next, which may overwrite it. */
  pieces(): Iterable<Bytes>;
}

export interface SignedDocument extends Output {
  /** It is a signature alone, and not the document with its signature. */
  detached: boolean;
  /** For the digest of a PDF at B-LT: what belongs into its `/DSS`, in DER. */
  validationInfo?: { certificates: Bytes[]; ocspResponses: Bytes[]; crls: Bytes[] };
}

export interface ExtendOptions extends WarningOptions {
  /** The root certificates that you trust, each in PEM or DER. */
  trust: (string | Uint8Array)[];
}

export interface ExtendedPdf extends Output {
  warnings: string[];
}
