import { charge } from '../../basics/work-budget.ts';
import { MalformedDer } from '../asn1/der-reader.ts';
import { weaknessOf } from '../certificates/checking/strength.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { type Crl, readCrl } from './crl.ts';
import { type OcspAnswer, readOcspResponse } from './ocsp.ts';
import { remembered } from './sources.ts';
import { speaksFor, UselessAnswer } from './statement.ts';
import { isExemptResponder } from './status.ts';
import type { Statement, ValidationData } from './types.ts';

/** By issuer. A CRL can be large, and every file of a run may need the same one. */
const readCrls = new WeakMap<Buffer, Map<string, Crl[]>>();

/** The CRLs and OCSP answers that are at hand, of whatever age. */
export class StoredAnswers {
  readonly #crls = new Set<Buffer>();
  readonly #responses = new Set<Buffer>();
  readonly #statements = new Map<string, Statement[]>();
  readonly #known: CertificateFacts[];

  /** An answer need not hold its responder's certificate, if that is among the `known`. */
  constructor(data: ValidationData, known: CertificateFacts[]) {
    this.#known = known;
    this.add(data);
  }

  get isEmpty(): boolean {
    return this.#crls.size + this.#responses.size === 0;
  }

  add({ crls, ocspResponses }: ValidationData): void {
    for (const crl of crls) this.#crls.add(crl);
    for (const response of ocspResponses) this.#responses.add(response);
    this.#statements.clear();
  }

  /** All that the issuer, or a responder of its own, has said of this certificate. */
  statementsOn(certificate: CertificateFacts, issuer: CertificateFacts): Statement[] {
    return remembered(this.#statements, `${certificate.x509.fingerprint256} ${issuer.x509.fingerprint256}`, () => [
      ...this.#fromCrls(certificate, issuer),
      ...[...this.#responses]
        .flatMap((file) =>
          usable(() => readOcspResponse(file, certificate, issuer, { isStored: true, known: this.#known })),
        )
        .filter((answer) => this.#hasGoodResponder(answer, issuer)),
    ]);
  }

  #fromCrls(certificate: CertificateFacts, issuer: CertificateFacts): Statement[] {
    return [...this.#crls].flatMap((file) => {
      const byIssuer = readCrls.get(file) ?? new Map<string, Crl[]>();
      readCrls.set(file, byIssuer);
      const crls = remembered(byIssuer, issuer.x509.fingerprint256, () => usable(() => readCrl(file, issuer)));
      return crls.flatMap((crl) => usable(() => crl.statementOn(certificate)));
    });
  }

  /** A responder cannot vouch for itself, so its own status must come from a CRL. */
  #hasGoodResponder({ delegate, thisUpdate, revocation }: OcspAnswer, issuer: CertificateFacts): boolean {
    if (!delegate) return true;
    const own = this.#fromCrls(delegate, issuer);
    if (own.some((statement) => statement.revocation)) return false;
    const isGood = isExemptResponder(delegate) || own.some((statement) => speaksFor(thisUpdate, statement, delegate));
    return !!revocation || (isGood && !weaknessOf(delegate));
  }
}

/** Most of a document's answers are about other certificates. */
function usable<Result>(read: () => Result): Result[] {
  charge('call');
  try {
    return [read()];
  } catch (error) {
    if (error instanceof UselessAnswer || error instanceof MalformedDer) return [];
    throw error;
  }
}
