import { limits } from '../../../basics/limits.ts';
import { charge } from '../../../basics/work-budget.ts';
import { type CertificateFacts, isValidAt } from '../reading/certificate-facts.ts';
import { SIGNATURE_CALLS } from './verify-signature.ts';

export function isSelfIssued({ subject, issuer }: CertificateFacts): boolean {
  return subject.equals(issuer);
}

export function isSelfSigned(certificate: CertificateFacts): boolean {
  return isSelfIssued(certificate) && isSignedBy(certificate, certificate);
}

export function isIssuedBy(certificate: CertificateFacts, issuer: CertificateFacts): boolean {
  return issuer.x509.ca && certificate.x509.checkIssued(issuer.x509) && isSignedBy(certificate, issuer);
}

/** A CA can have several certificates. One that is valid now comes first, and a root before its cross-certificate. */
export function issuerAmong(certificate: CertificateFacts, pool: CertificateFacts[]): CertificateFacts | undefined {
  charge('object', pool.length);
  const now = new Date();
  const rank = (issuer: CertificateFacts) => 2 * Number(isValidAt(issuer, now)) + Number(isSelfIssued(issuer));
  return pool.filter((issuer) => isIssuedBy(certificate, issuer)).sort((a, b) => rank(b) - rank(a))[0];
}

/** The certificate, then each issuer that the pool holds, up to a self-signed one. It asks nobody. */
export function pathOf(certificate: CertificateFacts, pool: CertificateFacts[]): CertificateFacts[] {
  const path = [certificate];
  for (let last = certificate; !isSelfSigned(last) && path.length < limits.chainLength; ) {
    // CAs that certify each other would go round for ever.
    const unused = pool.filter(({ der }) => !path.some((member) => member.der.equals(der)));
    const issuer = issuerAmong(last, unused);
    if (!issuer) break;
    path.push(issuer);
    last = issuer;
  }
  return path;
}

export function isSignedBy({ x509 }: CertificateFacts, { publicKey }: CertificateFacts): boolean {
  charge('call', SIGNATURE_CALLS);
  return publicKey !== undefined && x509.verify(publicKey);
}
