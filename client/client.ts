import { badInput, throwAsCscError } from './api/errors.ts';
import type {
  BegunSigning,
  Bytes,
  ClientOptions,
  Credential,
  DocumentInput,
  DocumentOptions,
  ExtendedPdf,
  ExtendOptions,
  HashOptions,
  SignedDocument,
  SigningOptions,
} from './api/types.ts';
import { sendCode } from './approve.ts';
import { findCredential, isRunningOut, usableCredentials } from './credentials.ts';
import * as known from './known-options.ts';
import { Service } from './service.ts';
import { warnOfUnknown } from './warnings.ts';

/** Signs through a CSC service. Without `show`, documents stay on this machine. It fails with a `CscError`. */
export class CscClient {
  readonly #service: Service;

  constructor(options: ClientOptions) {
    try {
      warnOfUnknown({}, options, known.ofClient);
      this.#service = new Service(options);
    } catch (error) {
      throwAsCscError(error);
    }
  }

  /** The user's credentials that can sign now. */
  credentials(): Promise<Credential[]> {
    return usableCredentials(this.#service).catch(throwAsCscError);
  }

  /** The credential with this id, or else the user's only one. It fails if that cannot sign. */
  credential(credentialID?: string): Promise<Credential> {
    return findCredential(this.#service, credentialID).catch(throwAsCscError);
  }

  /** Gives the signed document, or the signature alone if that is detached. */
  async signDocument(document: DocumentInput, options: DocumentOptions = {}): Promise<Bytes> {
    const [signed] = await this.signDocuments([document], options);
    return (signed as SignedDocument).bytes();
  }

  /** Signs all with one approval, which is asked for only if every document is fit. */
  async signDocuments(documents: DocumentInput[], options: DocumentOptions = {}): Promise<SignedDocument[]> {
    warnOfUnknown(this.#service, options, known.ofDocuments, documents);
    if (documents.length === 0) return [];
    const [credential, { signDocuments }] = await Promise.all([this.#current(options), import('./documents.ts')]);
    return signDocuments(this.#service, credential, documents, options).catch(throwAsCscError);
  }

  /** The part of `signDocuments` before an approval in a browser. Send the person to `url`, and keep `pending`. */
  async beginSigning(documents: DocumentInput[], options: DocumentOptions = {}): Promise<BegunSigning> {
    warnOfUnknown(this.#service, options, known.ofDocuments, documents);
    if (!(documents.length > 0)) throwAsCscError(badInput('beginSigning needs a list of at least one document.'));
    const [credential, { beginSigning }] = await Promise.all([this.#current(options), import('./documents.ts')]);
    return beginSigning(this.#service, credential, documents, options).catch(throwAsCscError);
  }

  /**
   * The rest, in any process, with the same documents. Of `options` it reads only what a string cannot hold: the image
   * and the font in `visible`, and the callbacks.
   */
  async finishSigning(
    pending: string,
    callbackUrl: string | URL,
    documents: DocumentInput[],
    options: DocumentOptions = {},
  ): Promise<SignedDocument[]> {
    warnOfUnknown(this.#service, options, known.ofDocuments, documents);
    const { finishSigning } = await import('./documents.ts');
    return finishSigning(this.#service, pending, callbackUrl, documents, options).catch(throwAsCscError);
  }

  /** Gives one signature for each hash, verified against the certificate. ECDSA signatures are in DER. */
  async signHashes(hashes: Uint8Array[], options: HashOptions = {}): Promise<Bytes[]> {
    warnOfUnknown(this.#service, options, known.ofHashes);
    if (hashes.length === 0) return [];
    const [credential, { signHashes }] = await Promise.all([this.#chosen(options), import('./hashes.ts')]);
    return signHashes(this.#service, credential, hashes, options).catch(throwAsCscError);
  }

  /** Has the service send an online code, for an application that collects it first and then passes it as text. */
  async sendOtp(credentialID?: string): Promise<void> {
    await sendCode(this.#service, await this.credential(credentialID)).catch(throwAsCscError);
  }

  /** Adds fresh validation data and an archive time stamp to a signed PDF. It needs no approval. */
  async extendPdf(pdf: DocumentInput, options: ExtendOptions): Promise<ExtendedPdf> {
    warnOfUnknown(this.#service, options, known.ofExtending, [pdf]);
    const { extend } = await import('./extend.ts');
    return extend(this.#service, pdf, options).catch(throwAsCscError);
  }

  /** An application may keep a credential for longer than a key on demand lasts. Hashes cover the certificate it kept. */
  async #current(options: SigningOptions): Promise<Credential> {
    const { credential } = options;
    return credential && isRunningOut(credential) ? this.credential(credential.credentialID) : this.#chosen(options);
  }

  async #chosen({ credential, credentialID }: SigningOptions): Promise<Credential> {
    return credential ?? this.credential(credentialID);
  }
}
