/** What a validator needs to check a set of certificates offline. All is DER, and nothing is there twice. */
export interface ValidationData {
  /** Whole chains with their roots, and the certificates of OCSP responders. */
  certificates: Buffer[];
  /** Each a whole OCSPResponse. */
  ocspResponses: Buffer[];
  crls: Buffer[];
}

export interface Revocation {
  time: Date;
  /** Its name in RFC 5280. Of these, only `certificateHold` can be taken back. */
  reason: string;
}

/** The evidence is empty for a certificate that is never revoked, such as a root. */
export type CertificateStatus = { evidence: ValidationData } & (
  | { status: 'good' }
  | ({ status: 'revoked' } & Revocation)
);

/** What a verified OCSP answer or CRL says of one certificate. */
export interface Statement {
  thisUpdate: Date;
  nextUpdate: Date | undefined;
  revocation: Revocation | undefined;
  /** A CA may forget a certificate once it has expired, unless that was after this time. */
  keepsExpiredSince?: Date | undefined;
}
