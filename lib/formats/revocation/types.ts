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

export type CertificateStatus =
  /** The evidence is empty for a certificate that is never revoked, such as a root. */
  { status: 'good'; evidence: ValidationData } | ({ status: 'revoked' } & Revocation);

/** What a verified OCSP answer or CRL says of one certificate. */
export interface Statement {
  thisUpdate: Date;
  nextUpdate: Date | undefined;
  revocation: Revocation | undefined;
}
