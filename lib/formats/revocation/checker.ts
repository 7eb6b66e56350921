import { setMaxListeners } from 'node:events';
import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { callOutside, type OutsideCall, outsideFailure } from '../../basics/outside-call.ts';
import { readOr } from '../asn1/der-reader.ts';
import { isSelfSigned, issuerAmong } from '../certificates/checking/issuers.ts';
import { type CertificateFacts, factsOf } from '../certificates/reading/certificate-facts.ts';
import { allOrWorstFailure, firstThatWorks, missingData, revokedCertificate } from './refusals.ts';
import { remembered, Sources } from './sources.ts';
import { askIssuer, checkHasStatus, isNeverRevoked, MOST_ADDRESSES, noEvidence } from './status.ts';
import type { CertificateStatus, ValidationData } from './types.ts';

export interface CheckerOptions {
  call?: OutsideCall;
  /** Ends every call that is still open. Each also has a deadline of its own. */
  signal?: AbortSignal;
}

/**
 * Asks CAs about certificates, at the addresses that the certificates give. It remembers every answer and every
 * failure, so make one for each batch. It does not judge whether a root is trusted.
 */
export class RevocationChecker {
  readonly #sources: Sources;
  readonly #facts = new Map<string, CertificateFacts>();

  constructor({ call = callOutside, signal }: CheckerOptions = {}) {
    // Each open call listens to it.
    if (signal) setMaxListeners(0, signal);
    this.#sources = new Sources((request) => call({ ...request, signal }));
  }

  /** Of this certificate alone, not of its issuers. `others` is its chain, as far as that is known. */
  async statusOf(der: Uint8Array, others: Uint8Array[] = []): Promise<CertificateStatus> {
    const certificate = readCertificate(der);
    if (isNeverRevoked(certificate)) return { status: 'good', evidence: noEvidence };
    checkHasStatus(certificate);
    return askIssuer(this.#sources, certificate, await this.#issuerOf(certificate, this.#read(others)));
  }

  /**
   * The chains of these certificates up to their roots, with proof that no member is revoked. `others` is what is
   * known of the chains. Refuses with `certificate_revoked`, `validation_data_missing` or `unavailable`.
   */
  async collect(certificates: Uint8Array[], others: Uint8Array[] = []): Promise<ValidationData> {
    const pool = this.#read([...certificates, ...others]);
    return merge(await allOrWorstFailure(this.#read(certificates).map((one) => this.#collectChain(one, pool, 1))));
  }

  async #collectChain(certificate: CertificateFacts, pool: CertificateFacts[], depth: number): Promise<ValidationData> {
    const itself = { ...noEvidence, certificates: [certificate.der] };
    if (isSelfSigned(certificate)) return itself;
    if (depth >= limits.chainLength) throw missingData(certificate, 'its chain does not end in a root');
    const issuer = await this.#issuerOf(certificate, pool);
    const rest = [this.#evidenceFor(certificate, issuer), this.#collectChain(issuer, pool, depth + 1)];
    return merge([itself, ...(await allOrWorstFailure(rest))]);
  }

  async #evidenceFor(certificate: CertificateFacts, issuer: CertificateFacts): Promise<ValidationData> {
    if (isNeverRevoked(certificate)) return noEvidence;
    checkHasStatus(certificate);
    const answer = await askIssuer(this.#sources, certificate, issuer);
    if (answer.status === 'revoked') throw revokedCertificate(certificate, answer);
    return answer.evidence;
  }

  /** What it downloads joins the pool, since a CA may publish its whole chain in one file. */
  async #issuerOf(certificate: CertificateFacts, pool: CertificateFacts[]): Promise<CertificateFacts> {
    const known = issuerAmong(certificate, pool);
    if (known) return known;
    const addresses = certificate.addresses.issuer.slice(0, MOST_ADDRESSES);
    if (addresses.length === 0) {
      throw missingData(certificate, "its issuer's certificate is not in the chain, and it names no address for it");
    }
    const download = async (url: string) => {
      pool.push(...(await this.#sources.certificatesAt(url)));
      const issuer = issuerAmong(certificate, pool);
      if (!issuer) throw outsideFailure({ service: 'The server', url }, "does not hold the issuer's certificate");
      return issuer;
    };
    return firstThatWorks(
      certificate,
      addresses.map((url) => () => download(url)),
    );
  }

  /** A batch names the same few certificates many times. */
  #read(certificates: Uint8Array[]): CertificateFacts[] {
    const read = (der: Uint8Array) =>
      remembered(this.#facts, Buffer.from(der).toString('latin1'), () => readCertificate(der));
    return [...new Set(certificates.map(read))];
  }
}

function readCertificate(der: Uint8Array): CertificateFacts {
  const message = 'There is no validation data for a certificate whose fields or extensions cannot be read.';
  return readOr(
    () => factsOf(der),
    (cause) => new Refusal('validation_data_missing', message, { cause }),
  );
}

function merge(parts: ValidationData[]): ValidationData {
  const distinct = (kind: keyof ValidationData) =>
    parts.flatMap((part) => part[kind]).filter((der, place, all) => all.findIndex((one) => one.equals(der)) === place);
  return { certificates: distinct('certificates'), ocspResponses: distinct('ocspResponses'), crls: distinct('crls') };
}
