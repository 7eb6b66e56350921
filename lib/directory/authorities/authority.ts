import { Refusal } from '../../basics/errors.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';

/** What a CA is asked to certify. */
export interface Order {
  /** The same in every attempt, so that a CA can recognise one that it has heard before. */
  id: string;
  /** RFC 4514. */
  subject: string;
  /** SubjectPublicKeyInfo, in DER. */
  publicKey: Uint8Array;
  /** In seconds. */
  validity: number;
  /** The OID of a certificate policy. */
  policy?: string;
  /** The CSR, in DER. It takes a signature by the credential's key, so it is made only for a CA that needs one. */
  request(): Promise<Uint8Array>;
}

/** A file with the certificate and its chain, not yet checked, or a ticket with which to ask again. */
export type Answer = { file: Uint8Array } | { ticket: string; retryAfterSeconds: number };

export interface CertificateName {
  /** In hex. */
  serialNumber: string;
  /** The issuer's name, in DER. */
  issuer: Uint8Array;
}

/**
 * A certificate authority. Each call throws `unavailable` where trying again may help, and `refusedBy(...)` where
 * the CA has said no.
 */
export interface Authority {
  issue(order: Order): Promise<Answer>;
  /** Asks for the result of an order that was answered with a ticket. */
  collect(order: Pick<Order, 'subject' | 'publicKey'>, ticket: string): Promise<Answer>;
  /** Safe to repeat. */
  revoke(certificate: CertificateName, reason: RevocationReason): Promise<void>;
}

const LONGEST_QUOTE = 300;

/** `words` may come from the CA, so they are cut short and kept on one line. */
export function refusedBy(authority: string, words: string, cause?: unknown): Refusal {
  const quote = words.slice(0, LONGEST_QUOTE).replace(/[\p{C}\p{Zl}\p{Zp}]+/gu, ' ');
  return new Refusal('conflict', `${authority} refused: ${quote}`, { cause });
}
