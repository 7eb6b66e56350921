import { epochSeconds } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';

// What a credential remembers of its dealings with CAs. Times are in epoch seconds.

export interface Revocation {
  reason: RevocationReason;
  at: number;
}

/** All that it takes to revoke a certificate. */
export interface IssuedCertificate {
  /** The id of the authority that issued it. */
  authority: string;
  /** In hex. */
  serialNumber: string;
  /** The issuer's name, in DER. */
  issuer: Uint8Array;
  notAfter: number;
  /** It came when the credential had no use for it any more, so it is to be revoked. */
  unwanted?: true;
}

/** With it, a slow CA is asked for the result of an order that it has taken. */
export interface Ticket {
  authority: string;
  value: string;
}

/** A certificate that is wanted and has not come yet. */
export interface OpenOrder {
  since: number;
  /** The CSR, kept so that the key does not sign one for each attempt. */
  request?: Uint8Array;
  ticket?: Ticket;
}

/** An order that a CA has taken, and that nobody waits for any more. Its certificate is collected to be revoked. */
export interface StrayOrder {
  ticket: Ticket;
  subject: string;
  publicKey: Uint8Array;
}

/** What may outlast the credential. */
export interface Dealings {
  /** Those that had not expired when the last one came, and that their CA has not yet revoked. */
  certificates: IssuedCertificate[];
  strays?: StrayOrder[];
}

export interface Latest {
  authority: string;
  serialNumber: string;
  renewAt: number;
}

export interface Issuance extends Dealings {
  /** What the first certificate is asked for. A renewal keeps the subject of the certificate that it replaces. */
  subject: string;
  /** The last certificate from an authority that came into use, and when it is due for renewal. */
  latest?: Latest;
  /** A renewal that comes into use once a CRL covers it, and at `until` in any case. */
  next?: { chain: CertificateChain; latest: Latest; since: number; until: number };
  order?: OpenOrder;
  /** Why the last attempt to get or to revoke a certificate failed. `isRefusal` means that the CA said no. */
  problem?: { message: string; isRefusal: boolean };
}

interface Holder {
  chain?: CertificateChain;
  issuance?: Issuance;
  revoked?: Revocation;
}

/** Whether the present certificate came through a profile. One that an admin imported is theirs to renew. */
export function isFromAuthority({ chain, issuance }: Holder): boolean {
  return chain !== undefined && chain.serialNumber === issuance?.latest?.serialNumber;
}

export function unexpired(certificates: IssuedCertificate[] = []): IssuedCertificate[] {
  return certificates.filter(({ notAfter }) => notAfter >= epochSeconds());
}

export interface Debtor {
  issuance?: Dealings;
  revoked?: Revocation;
}

/** The certificates that their CA has still to revoke. */
export function owedRevocations({ revoked, issuance }: Debtor): IssuedCertificate[] {
  return unexpired(issuance?.certificates).filter(({ unwanted }) => revoked || unwanted);
}

/** Whether a CA has still to hear of a revocation, or to give a certificate that is then revoked. */
export function hasDebts(debtor: Debtor): boolean {
  return owedRevocations(debtor).length > 0 || Boolean(debtor.issuance?.strays?.length);
}

/** The serial number of the present certificate, if only a CA that the service does not deal with can revoke it. */
export function importedSerial(holder: Holder): string | undefined {
  const { chain } = holder;
  return chain && !isFromAuthority(holder) && chain.issuerDN !== chain.subjectDN ? chain.serialNumber : undefined;
}

/** Gives up the certificate that is on its way. An order that a CA has taken is not forgotten. */
export function withoutOrder(holder: Holder & { issuance: Issuance; publicKey?: Uint8Array }): Issuance {
  const { issuance, chain, publicKey } = holder;
  const { order, strays = [], subject } = issuance;
  const stray = order?.ticket && publicKey && { ticket: order.ticket, subject: chain?.subjectDN ?? subject, publicKey };
  return {
    ...issuance,
    order: undefined,
    next: undefined,
    problem: undefined,
    ...(stray && { strays: [...strays, stray] }),
  };
}
