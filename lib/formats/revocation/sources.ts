import { isRefusal } from '../../basics/errors.ts';
import { type OutsideCall, type OutsideRequest, outsideFailure } from '../../basics/outside-call.ts';
import { MalformedDer } from '../asn1/der-reader.ts';
import { certificatesIn } from '../certificates/files/file-contents.ts';
import { type CertificateFacts, factsOf } from '../certificates/reading/certificate-facts.ts';
import { type Crl, readCrl } from './crl.ts';
import { type OcspAnswer, ocspRequest, readOcspResponse } from './ocsp.ts';
import { checkCurrent, UselessAnswer } from './statement.ts';
import type { Statement } from './types.ts';

const ocspLimits = { service: 'The OCSP responder', maxBytes: 64 * 1024, timeoutMs: 4000 };
const crlLimits = { service: 'The CRL server', maxBytes: 20 * 1024 * 1024, timeoutMs: 8000 };
const issuerLimits = { service: "The server of the issuer's certificate", maxBytes: 64 * 1024, timeoutMs: 4000 };

/** The addresses in certificates, each asked once. Whatever goes wrong with one is refused as `unavailable`. */
export class Sources {
  readonly #call: OutsideCall;
  readonly #answers = new Map<string, Promise<Buffer>>();
  readonly #crls = new Map<string, Crl>();

  constructor(call: OutsideCall) {
    this.#call = call;
  }

  askResponder(url: string, certificate: CertificateFacts, issuer: CertificateFacts): Promise<OcspAnswer> {
    const post = { type: 'application/ocsp-request', body: ocspRequest(certificate, issuer) };
    return this.#ask({ ...ocspLimits, url, post }, (file) => {
      const answer = readOcspResponse(file, certificate, issuer);
      checkCurrent(answer, certificate);
      return answer;
    });
  }

  askCrl(url: string, certificate: CertificateFacts, issuer: CertificateFacts): Promise<Statement & { der: Buffer }> {
    return this.#ask({ ...crlLimits, url }, (file) => {
      const crl = remembered(this.#crls, `${issuer.x509.fingerprint256} ${url}`, () => readCrl(file, issuer));
      const statement = crl.statementOn(certificate);
      checkCurrent(statement, certificate);
      return { ...statement, der: crl.der };
    });
  }

  /** CAs publish their certificates as DER, PEM or PKCS#7. */
  certificatesAt(url: string): Promise<CertificateFacts[]> {
    return this.#ask({ ...issuerLimits, url }, (file) => certificatesIn(file).map(({ x509 }) => factsOf(x509.raw)));
  }

  async #ask<Result>(request: OutsideRequest, read: (file: Buffer) => Result): Promise<Result> {
    const question = `${request.url} ${Buffer.from(request.post?.body ?? []).toString('hex')}`;
    const file = await remembered(this.#answers, question, () => this.#call(request));
    try {
      return read(file);
    } catch (error) {
      if (error instanceof UselessAnswer) throw outsideFailure(request, error.message, error);
      if (!(error instanceof MalformedDer) && !isRefusal(error)) throw error;
      throw outsideFailure(request, 'gave an answer that cannot be read', error);
    }
  }
}

export function remembered<Value>(memory: Map<string, Value>, key: string, make: () => Value): Value {
  const value = memory.get(key) ?? make();
  memory.set(key, value);
  return value;
}
