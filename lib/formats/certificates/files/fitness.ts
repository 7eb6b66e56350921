import { epochSeconds } from '../../../basics/encoding.ts';
import { MalformedDer } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { isIssuedBy, isSelfSigned } from '../checking/issuers.ts';
import { allowsUsage, type CertificateFacts, factsOf, isValidAt, labelOf } from '../reading/certificate-facts.ts';
import type { CertificateChain } from '../reading/types.ts';
import { badFile } from './file-refusals.ts';

// Whether validators will accept signatures under a chain.

/** A certificate with no other purpose is meant for a server, a VPN, a time-stamp service or an OCSP responder. */
const MACHINE_PURPOSES = [1, 5, 6, 7, 8, 9, 17].map((last) => `1.3.6.1.5.5.7.3.${last}`);

const NO_SIGNING_USAGE =
  'has neither digitalSignature nor nonRepudiation in its key usage, so validators reject its signatures';

/** OpenSSL takes some encodings that our reader does not. Such a certificate is not judged. */
function readable(certificate: Uint8Array): CertificateFacts[] {
  try {
    return [factsOf(certificate)];
  } catch (error) {
    if (error instanceof MalformedDer) return [];
    throw error;
  }
}

const maySign = (facts: CertificateFacts) =>
  allowsUsage(facts, 'digitalSignature') || allowsUsage(facts, 'nonRepudiation');

export function allowsSigning(certificate: Uint8Array): boolean {
  return readable(certificate).every(maySign);
}

export function checkAllowsSigning({ certificates }: CertificateChain): void {
  if (certificates.slice(0, 1).every(allowsSigning)) return;
  throw badFile(`the certificate ${NO_SIGNING_USAGE}. Ask the CA for a signing certificate`);
}

/** Warnings about the chain as it is now. */
export function chainWarnings({ certificates }: CertificateChain): string[] {
  const chain = certificates.flatMap(readable);
  const [leaf, ...issuers] = chain;
  if (!leaf || chain.length < certificates.length) return [];
  const now = new Date();
  const hasIssuer = (child: CertificateFacts) => issuers.some((issuer) => isIssuedBy(child, issuer));
  const orphans = chain.filter((each) => !isSelfSigned(each) && !hasIssuer(each));
  const outOfDate = issuers.filter((issuer) => !isValidAt(issuer, now));
  return [
    ...(maySign(leaf) ? [] : [`The certificate ${NO_SIGNING_USAGE}.`]),
    ...(isForMachines(leaf) ? ['The extended key usage of the certificate is not for signing documents.'] : []),
    ...outOfDate.map((issuer) => `The certificate of the CA ${labelOf(issuer)} has expired or is not yet valid.`),
    ...orphans.map(
      (orphan) =>
        `The chain lacks the issuer of ${labelOf(orphan)}, so a validator may find no path to a root. ` +
        "Import the certificate again, together with its CA's certificates.",
    ),
  ];
}

function isForMachines({ purposes }: CertificateFacts): boolean {
  const others = purposes.filter((purpose) => purpose !== oids.clientAuthentication);
  return others.length > 0 && others.every((purpose) => MACHINE_PURPOSES.includes(purpose));
}

/** Why nothing can be signed under the chain at present, if that is so. */
export function datesProblem({ notBefore, notAfter }: CertificateChain): string | undefined {
  const time = (seconds: number) => new Date(seconds * 1000).toISOString();
  if (epochSeconds() > notAfter) return `expired at ${time(notAfter)}`;
  return epochSeconds() < notBefore ? `is not valid before ${time(notBefore)}` : undefined;
}
