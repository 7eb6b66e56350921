import { type HashName, hashAlgorithms } from '../../algorithms/algorithms.ts';
import { documentLimits } from '../limits.ts';
import { unfitProperty } from '../refusals.ts';
import { type Format, formats, oneOf, type PropertyName } from '../support.ts';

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
  /** Of the policy's text. */
  hash: HashName;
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
  mimeType?: string | undefined;
}

export const placeParts = ['city', 'street', 'region', 'postalCode', 'country'] as const;

const commitments = ['Origin', 'Receipt', 'Delivery', 'Sender', 'Approval', 'Creation'].map((kind, index) => ({
  name: `proofOf${kind}`,
  oid: `1.2.840.113549.1.9.16.6.${index + 1}`,
  uri: `http://uri.etsi.org/01903/v1.2.2#ProofOf${kind}`,
}));

const OID = /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/;
const URI = /^[a-z][a-z\d+.-]*:[\w\-.~:/?#[\]@!$&'()*+,;=%]+$/i;
const MIME_TYPE = /^[\w.+-]+\/[\w.+-]+(?: ?;[ -~]+)?$/;
/** What XML cannot hold, or a reader would not see. Tabs and line ends are fine. */
const UNWRITABLE = /[^\P{Cc}\t\n\r]|[\p{Cs}\uFFFE\uFFFF]/u;

export const isUri = (text: string): boolean => URI.test(text);

/** CMS names things by OID, and XML and JSON by URI. Only a URI that stands for no OID lacks one of the two. */
export function identifierOf(text: string): { oid: string | undefined; uri: string } | undefined {
  const bare = text.replace(/^urn:oid:/i, '');
  const known = commitments.find((each) => Object.values(each).some((is) => is.toLowerCase() === bare.toLowerCase()));
  if (known) return known;
  if (OID.test(bare)) return { oid: bare, uri: `urn:oid:${bare}` };
  return URI.test(text) ? { oid: undefined, uri: text } : undefined;
}

export const oidOfIdentifier = (text: string): string => identifierOf(text)?.oid ?? text;
export const uriOfIdentifier = (text: string): string => identifierOf(text)?.uri ?? text;

/** In the order of an address on an envelope. */
export function linesOf({ street, postalCode, city, region, country }: Place): string[] {
  return [...(street?.split('\n') ?? []), postalCode, city, region, country].flatMap((line) => line || []);
}

export function checkText(name: string, text: string | undefined): void {
  if (text === undefined) return;
  if (!text.trim()) throw unfitProperty(`the ${name} is empty`);
  if (text.length > documentLimits.propertyLength) {
    throw unfitProperty(`the ${name} is longer than ${documentLimits.propertyLength} characters`);
  }
  if (UNWRITABLE.test(text)) throw unfitProperty(`the ${name} holds a control character`);
}

export function checkProperties(properties: SignedProperties, format: Format): void {
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined || formats[format].properties.includes(name as PropertyName)) continue;
    throw unfitProperty(`${format} has no ${name}. It takes ${oneOf(formats[format].properties)}`);
  }
  const { reason, contact, commitment, place, policy, mimeType } = properties;
  const texts = { reason, contact, commitment, mimeType, ...place, policy: policy?.id, 'policy URL': policy?.url };
  for (const [name, text] of Object.entries(texts)) checkText(name, text);
  if (place) checkPlace(place);
  if (mimeType && !MIME_TYPE.test(mimeType)) throw unfitProperty('the mimeType is not a type such as text/plain');
  if (commitment) checkIdentifier('commitment', commitment, format, commitments);
  if (policy) checkPolicy(policy, format);
}

function checkPlace(place: Place): void {
  const unknown = Object.keys(place).find((part) => !placeParts.some((known) => known === part));
  if (unknown) throw unfitProperty(`the place has no ${unknown}. It takes ${oneOf(placeParts)}`);
  if (linesOf(place).length === 0) throw unfitProperty('the place is empty');
}

function checkIdentifier(name: string, text: string, format: Format, known: { name: string }[] = []): void {
  const takesUri = format === 'XAdES' || format === 'JAdES';
  if (identifierOf(text)?.[takesUri ? 'uri' : 'oid']) return;
  const choices = [...known.map((each) => each.name), 'an OID', ...(takesUri ? ['a URI'] : [])];
  throw unfitProperty(`the ${name} of ${format} must be ${oneOf(choices)}`);
}

function checkPolicy({ id, hash, digest, url }: Policy, format: Format): void {
  checkIdentifier('policy', id, format);
  if (digest.length !== hashAlgorithms[hash]?.bytes) {
    throw unfitProperty(`the policy's digest has ${digest.length} bytes, which does not fit its hash algorithm`);
  }
  if (url && !URI.test(url)) throw unfitProperty('the policy URL is not a URI in ASCII');
}
