import type { KeyObject } from 'node:crypto';
import { epochSeconds, sha256 } from '../../../basics/encoding.ts';
import type { Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import { badFile, fileTooLarge } from './file-refusals.ts';
import { allowsSigning } from './fitness.ts';
import type { ParsedCertificate } from './parsed-certificate.ts';

type Chain = [ParsedCertificate, ...ParsedCertificate[]];

/**
 * The certificate for `key`, then each issuer as far as the file goes. The order of the file plays no part. A CA that
 * is certified by more than one other has each of those paths in the chain, so that it reaches every root of the file.
 */
export function buildChain(certificates: ParsedCertificate[], key: KeyObject): Chain {
  const candidates = inOrderOfPreference(certificates);
  const own = candidates.filter((certificate) => holdsKey(certificate, key));
  const leaf = own.find(({ x509 }) => allowsSigning(x509.raw)) ?? own[0];
  if (!leaf) throw keyMismatch(candidates, key);
  const chain: Chain = [leaf];

  function climb(path: ParsedCertificate[], child: ParsedCertificate): void {
    if (path.length > limits.chainLength) {
      throw fileTooLarge(`holds a chain of more than ${limits.chainLength} certificates`);
    }
    for (const issuer of issuersOf(child, candidates)) {
      // A self-signed certificate ends a path, and so do CAs that certify each other.
      if (path.some((member) => isSameCa(member, issuer))) continue;
      if (chain.some((member) => isSameCa(member, issuer) && hasSameIssuer(member, issuer))) continue;
      chain.push(issuer);
      climb([...path, issuer], issuer);
    }
  }
  climb([leaf], leaf);
  chain.splice(limits.chainLength);
  return chain;
}

function isCurrent({ notBefore, notAfter }: ParsedCertificate): boolean {
  return notBefore <= epochSeconds() && epochSeconds() <= notAfter;
}

function inOrderOfPreference(certificates: ParsedCertificate[]): ParsedCertificate[] {
  return certificates.toSorted(
    (a, b) =>
      Number(isCurrent(b)) - Number(isCurrent(a)) ||
      b.notBefore - a.notBefore ||
      b.notAfter - a.notAfter ||
      a.x509.raw.compare(b.x509.raw),
  );
}

/** A cross-certificate comes before the root of the same CA, because a validator may stop at the first root it meets. */
function issuersOf(child: ParsedCertificate, candidates: ParsedCertificate[]): ParsedCertificate[] {
  const issuers = candidates.filter((each) => child.x509.checkIssued(each.x509) && isSignedBy(child, each));
  const rank = (issuer: ParsedCertificate) => 2 * Number(isCurrent(issuer)) + Number(!isSignedBy(issuer, issuer));
  if (issuers.length > 0) return issuers.sort((a, b) => rank(b) - rank(a));
  // A CA of the same name may be unrelated. One with the very key identifier is not, so something was altered.
  const named = candidates.filter(({ subjectKeyId }) => subjectKeyId && subjectKeyId === child.authorityKeyId);
  if (named.length > 0 && !named.some((candidate) => isSignedBy(child, candidate))) {
    throw badFile(
      "a certificate's signature does not verify with its issuer's key, so the file is damaged. Download it from the CA again",
    );
  }
  return [];
}

function isSignedBy(child: ParsedCertificate, { publicKey }: ParsedCertificate): boolean {
  return publicKey !== undefined && child.x509.verify(publicKey);
}

function isSameCa(a: ParsedCertificate, b: ParsedCertificate): boolean {
  return a.x509.subject === b.x509.subject && b.publicKey !== undefined && holdsKey(a, b.publicKey);
}

/** Then one certificate is a renewal of the other, and leads nowhere new. */
function hasSameIssuer(a: ParsedCertificate, b: ParsedCertificate): boolean {
  if (isSignedBy(a, a) || isSignedBy(b, b)) return isSignedBy(a, a) && isSignedBy(b, b);
  return a.x509.issuer === b.x509.issuer && a.authorityKeyId === b.authorityKeyId;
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
