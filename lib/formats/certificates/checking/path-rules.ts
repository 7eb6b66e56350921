import { TAG } from '../../asn1/der.ts';
import { integerOf, MalformedDer } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { allowsUsage, type CertificateFacts } from '../reading/certificate-facts.ts';
import { extensionFields, unknownCriticalExtension } from '../reading/extensions-reader.ts';
import { isSelfIssued } from './issuers.ts';
import { brokenNameConstraint, NAME_EXTENSIONS } from './name-constraints.ts';
import { hasRequiredPolicy, POLICY_EXTENSIONS } from './policies.ts';

export type Purpose = 'signing' | 'stamping';

const ENFORCED = [
  oids.basicConstraints,
  oids.keyUsage,
  oids.extendedKeyUsage,
  oids.crlDistributionPoints,
  ...NAME_EXTENSIONS,
  ...POLICY_EXTENSIONS,
];

const pkix = (number: number) => `1.3.6.1.5.5.7.3.${number}`;
/** Mail, and documents as the IETF, Microsoft and Adobe name them. */
const FOR_DOCUMENTS = [pkix(4), pkix(36), '1.3.6.1.4.1.311.10.3.12', '1.2.840.113583.1.1.5'];
/** Web servers, programs, time stamps and OCSP. */
const FOR_OTHER_THINGS = [1, 3, 8, 9].map(pkix);

/** The first rule of RFC 5280, section 6.1, that a path breaks. It ends in a trusted one, whose limits bind too. */
export function brokenRule(path: CertificateFacts[], purpose: Purpose) {
  for (const [place, member] of path.entries()) {
    try {
      const cause = faultOf(member, path.slice(0, place), purpose) ?? (place === 0 ? leafFault(path) : undefined);
      if (cause) return { member, cause };
    } catch (error) {
      if (!(error instanceof MalformedDer)) throw error;
      return { member, cause: 'or another of its chain has an extension that cannot be read' };
    }
  }
  return undefined;
}

function leafFault(path: CertificateFacts[]): string | undefined {
  const maySign = path[0] && (allowsUsage(path[0], 'digitalSignature') || allowsUsage(path[0], 'nonRepudiation'));
  if (!maySign) return 'has a key usage that does not allow signing';
  return hasRequiredPolicy(path) ? undefined : 'lacks a certificate policy that its chain requires';
}

/** `below` are those that it vouches for, from the leaf up. */
function faultOf(member: CertificateFacts, below: CertificateFacts[], purpose: Purpose): string | undefined {
  const unknown = unknownCriticalExtension(member.extensions, ENFORCED);
  if (unknown) return `has the critical extension ${unknown}, which is not enforced here`;
  if (!serves(member, purpose)) return 'is meant for another purpose, by its extended key usage';
  if (below.length === 0) return undefined;
  if (!member.x509.ca) return 'is no CA, and yet has issued a certificate';
  // A CA's certificate for its own next key counts neither for the length nor for the names.
  const counted = below.filter((each, place) => place === 0 || !isSelfIssued(each));
  const length = extensionFields(member.extensions, oids.basicConstraints).find(({ tag }) => tag === TAG.integer);
  if (length && counted.length - 1 > integerOf(length)) return 'does not allow so many CAs below it';
  return counted.map((each) => brokenNameConstraint(member, each)).find(Boolean);
}

/** Identity cards often name only sign-in, so a signer is refused only for a purpose that is plainly another. */
function serves({ purposes, extensions }: CertificateFacts, purpose: Purpose): boolean {
  const hasOneOf = (wanted: string[]) => purposes.some((each) => wanted.includes(each));
  if (purposes.length === 0 || hasOneOf([oids.anyPurpose])) return true;
  if (purpose === 'stamping') return hasOneOf([oids.timeStamping]);
  return hasOneOf(FOR_DOCUMENTS) || !(hasOneOf(FOR_OTHER_THINGS) || extensions.get(oids.extendedKeyUsage)?.critical);
}
