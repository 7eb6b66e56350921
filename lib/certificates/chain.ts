import type { KeyObject } from 'node:crypto';
import { epochSeconds, sha256 } from '../basics/encoding.ts';
import type { Refusal } from '../basics/errors.ts';
import { limits } from '../basics/limits.ts';
import { badFile, fileTooLarge } from './file-refusals.ts';
import type { ParsedCertificate } from './parsed-certificate.ts';

/** The certificate for `key`, then each issuer as far as the file goes. The order of the file plays no part. */
export function buildChain(
  certificates: ParsedCertificate[],
  key: KeyObject,
): [ParsedCertificate, ...ParsedCertificate[]] {
  const candidates = inOrderOfPreference(certificates);
  const leaf = candidates.find((certificate) => holdsKey(certificate, key));
  if (!leaf) throw keyMismatch(candidates, key);
  const chain: [ParsedCertificate, ...ParsedCertificate[]] = [leaf];
  let issuer = findIssuer(leaf, candidates);
  // A self-signed certificate ends the chain, and so do CAs that certify each other.
  while (issuer && !repeats(issuer, chain)) {
    if (chain.push(issuer) > limits.chainLength) {
      throw fileTooLarge(`holds a chain of more than ${limits.chainLength} certificates`);
    }
    issuer = findIssuer(issuer, candidates);
  }
  return chain;
}

function inOrderOfPreference(certificates: ParsedCertificate[]): ParsedCertificate[] {
  const now = epochSeconds();
  const isCurrent = ({ notBefore, notAfter }: ParsedCertificate) => Number(notBefore <= now && now <= notAfter);
  return certificates.toSorted(
    (a, b) =>
      isCurrent(b) - isCurrent(a) ||
      b.notBefore - a.notBefore ||
      b.notAfter - a.notAfter ||
      a.x509.raw.compare(b.x509.raw),
  );
}

function findIssuer(child: ParsedCertificate, candidates: ParsedCertificate[]): ParsedCertificate | undefined {
  const issuer = candidates.find((candidate) => child.x509.checkIssued(candidate.x509) && isSignedBy(child, candidate));
  if (issuer) return issuer;
  // A CA of the same name may be unrelated. One with the very key identifier is not, so something was altered.
  const named = candidates.filter(({ subjectKeyId }) => subjectKeyId && subjectKeyId === child.authorityKeyId);
  if (named.length > 0 && !named.some((candidate) => isSignedBy(child, candidate))) {
    throw badFile(
      "a certificate's signature does not verify with its issuer's key, so the file is damaged. Download it from the CA again",
    );
  }
  return undefined;
}

function isSignedBy(child: ParsedCertificate, { publicKey }: ParsedCertificate): boolean {
  return publicKey !== undefined && child.x509.verify(publicKey);
}

function repeats({ x509, publicKey }: ParsedCertificate, chain: ParsedCertificate[]): boolean {
  return chain.some((member) => member.x509.subject === x509.subject && publicKey && holdsKey(member, publicKey));
}

/** Comparing keys of two types would leave an error in OpenSSL's queue, for a later, unrelated call to throw. */
function holdsKey({ publicKey }: ParsedCertificate, key: KeyObject): boolean {
  return publicKey !== undefined && publicKey.asymmetricKeyType === key.asymmetricKeyType && publicKey.equals(key);
}

function keyMismatch(certificates: ParsedCertificate[], key: KeyObject): Refusal {
  const found = certificates.find(({ x509 }) => !x509.ca);
  const contents = found
    ? `is for another key (${describeKey(found.publicKey)})`
    : 'holds only CA certificates, for other keys';
  return badFile(
    `no certificate matches the credential's public key (${describeKey(key)}); the file ${contents}. ` +
      "Send the certificate that was issued for this credential's CSR",
  );
}

function describeKey(key: KeyObject | undefined): string {
  if (!key?.asymmetricKeyType) return 'unknown algorithm';
  const fingerprint = sha256(key.export({ type: 'spki', format: 'der' })).toString('hex');
  return `${key.asymmetricKeyType.toUpperCase()}, SHA-256 ${fingerprint.slice(0, 16)}...`;
}
