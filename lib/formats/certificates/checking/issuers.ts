import { limits } from '../../../basics/limits.ts';
import { type CertificateFacts, isValidAt } from '../reading/certificate-facts.ts';

export function isSelfSigned(certificate: CertificateFacts): boolean {
  return certificate.subject.equals(certificate.issuer) && isSignedBy(certificate, certificate);
}

export function isIssuedBy(certificate: CertificateFacts, issuer: CertificateFacts): boolean {
  return issuer.x509.ca && certificate.x509.checkIssued(issuer.x509) && isSignedBy(certificate, issuer);
}

/** A CA can have several certificates. One that is valid now comes first, and a root before its cross-certificate. */
export function issuerAmong(certificate: CertificateFacts, pool: CertificateFacts[]): CertificateFacts | undefined {
  const now = new Date();
  const rank = (issuer: CertificateFacts) =>
    2 * Number(isValidAt(issuer, now)) + Number(issuer.subject.equals(issuer.issuer));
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

function isSignedBy({ x509 }: CertificateFacts, { publicKey }: CertificateFacts): boolean {
  return publicKey !== undefined && x509.verify(publicKey);
}
