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
}

/** A certificate that is wanted and has not come yet. */
export interface OpenOrder {
  since: number;
  /** The CSR, kept so that the key does not sign one for each attempt. */
  request?: Uint8Array;
  /** Set once a slow CA has taken the order. */
  ticket?: { authority: string; value: string };
}

export interface Issuance {
  /** What the first certificate is asked for. A renewal keeps the subject of the certificate that it replaces. */
  subject: string;
  /** The last certificate that came, and when two thirds of its time are up. */
  latest?: { authority: string; serialNumber: string; renewAt: number };
  /** Those that had not expired when the last one came, and that their CA has not yet revoked. */
  certificates: IssuedCertificate[];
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

/** The certificates of a revoked credential that their CA has still to revoke. */
export function owedRevocations({ revoked, issuance }: Holder): IssuedCertificate[] {
  return revoked ? unexpired(issuance?.certificates) : [];
}
