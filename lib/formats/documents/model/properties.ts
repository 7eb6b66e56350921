import { type HashName, hashAlgorithms } from '../../../basics/algorithms/algorithms.ts';
import { DOTTED_OID } from '../../asn1/oids.ts';

export interface Place {
  /** It may have several lines. */
  street?: string | undefined;
  city?: string | undefined;
  region?: string | undefined;
  postalCode?: string | undefined;
  country?: string | undefined;
}

export interface Policy {
  /** An OID. XAdES and JAdES also take a URI. */
  id: string;
  /** Of the policy's text. JAdES has no name for SHA-1. */
  hash: HashName | 'sha1';
  digest: Uint8Array;
  url?: string | undefined;
}

/** What a signer states beside the document. Each format writes it in its own way. */
export interface SignedProperties {
  reason?: string | undefined;
  contact?: string | undefined;
  /** A name such as `proofOfApproval`, or an OID. XAdES and JAdES also take a URI. */
  commitment?: string | undefined;
  place?: Place | undefined;
  policy?: Policy | undefined;
  /** The role that the signer claims, such as `Managing director`. */
  role?: string | undefined;
  mimeType?: string | undefined;
}

export type PropertyName = keyof SignedProperties;

/** SHA-1 serves only here: old policies are known by it, and it vouches for no document. */
export const policyHashes = { ...hashAlgorithms, sha1: { name: 'sha1', oid: '1.3.14.3.2.26', bytes: 20 } } as const;

export const placeParts = ['city', 'street', 'region', 'postalCode', 'country'] as const;

export const commitments = ['Origin', 'Receipt', 'Delivery', 'Sender', 'Approval', 'Creation'].map((kind, index) => ({
  name: `proofOf${kind}`,
  oid: `1.2.840.113549.1.9.16.6.${index + 1}`,
  uri: `http://uri.etsi.org/01903/v1.2.2#ProofOf${kind}`,
}));

const URI = /^[a-z][a-z\d+.-]*:[\w\-.~:/?#[\]@!$&'()*+,;=%]+$/i;

export const isUri = (text: string): boolean => URI.test(text);

/** CMS names things by OID, and XML and JSON by URI. Only a URI that stands for no OID lacks one of the two. */
export function identifierOf(text: string): { oid: string | undefined; uri: string } | undefined {
  const bare = text.replace(/^urn:oid:/i, '');
  const known = commitments.find((each) => Object.values(each).some((is) => is.toLowerCase() === bare.toLowerCase()));
  if (known) return known;
  if (DOTTED_OID.test(bare)) return { oid: bare, uri: `urn:oid:${bare}` };
  return URI.test(text) ? { oid: undefined, uri: text } : undefined;
}

export const oidOfIdentifier = (text: string): string => identifierOf(text)?.oid ?? text;
export const uriOfIdentifier = (text: string): string => identifierOf(text)?.uri ?? text;

/** In the order of an address on an envelope. */
export function linesOf({ street, postalCode, city, region, country }: Place): string[] {
  return [...(street?.split('\n') ?? []), postalCode, city, region, country].flatMap((line) => line || []);
}
