import { documentLimits } from './model/limits.ts';
import {
  commitments,
  identifierOf,
  isUri,
  linesOf,
  type Place,
  type Policy,
  type PropertyName,
  placeParts,
  policyHashes,
  type SignedProperties,
} from './model/properties.ts';
import { unfitProperty } from './model/refusals.ts';
import { type Format, formats, oneOf } from './model/support.ts';

const MIME_TYPE = /^[\w.+-]+\/[\w.+-]+(?: ?;[ -~]+)?$/;
/** What XML cannot hold, or a reader would not see. Tabs and line ends are fine. */
const UNWRITABLE = /[^\P{Cc}\t\n\r]|[\p{Cs}\uFFFE\uFFFF]/u;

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
  const { reason, contact, commitment, place, policy, role, mimeType } = properties;
  const texts = {
    reason,
    contact,
    commitment,
    role,
    mimeType,
    ...place,
    policy: policy?.id,
    'policy URL': policy?.url,
  };
  for (const [name, text] of Object.entries(texts)) checkText(name, text);
  if (reason && (commitment || policy)) throw unfitProperty('PAdES allows no reason beside a commitment or a policy');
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
  if (digest.length !== policyHashes[hash]?.bytes) {
    throw unfitProperty(`the policy's digest has ${digest.length} bytes, which does not fit its hash algorithm`);
  }
  if (url && !isUri(url)) throw unfitProperty('the policy URL is not a URI in ASCII');
}
