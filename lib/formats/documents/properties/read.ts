import { isUtf8 } from 'node:buffer';
import { readHashAlgorithm } from '../../../basics/algorithms/algorithm-names.ts';
import { decodeBase64 } from '../../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { oids } from '../../asn1/oids.ts';
import { documentLimits } from '../model/limits.ts';
import {
  type Policy,
  type PropertyName,
  placeParts,
  policyHashes,
  type SignedProperties,
} from '../model/properties.ts';
import { unfitProperty } from '../model/refusals.ts';
import { derParts } from './der-parts.ts';
import { type Parts, textParts } from './parts.ts';

/** Each property as the PDF dictionary, CMS, XAdES and JAdES call it. Any of these serves any format. */
export const attributeNames: Record<PropertyName, [string, ...string[]]> = {
  reason: ['Reason'],
  contact: ['ContactInfo'],
  commitment: ['commitment-type-indication', oids.commitmentType, 'CommitmentTypeIndication', 'srCms'],
  place: [
    'Location',
    'signer-location',
    oids.signerLocation,
    'SignatureProductionPlaceV2',
    'SignatureProductionPlace',
    'sigPl',
  ],
  policy: ['signature-policy-identifier', oids.signaturePolicy, 'SignaturePolicyIdentifier', 'sigPId'],
  role: ['role', 'signer-attributes-v2', oids.signerAttributesV2, 'SignerRoleV2', 'SignerRole', 'ClaimedRole', 'srAts'],
  mimeType: ['mime-type', oids.mimeType, 'MimeType', 'cty'],
};

/** The parts that each property has. A value in plain text is the first. */
const partNames: Record<PropertyName, [string, ...string[]]> = {
  reason: ['text'],
  contact: ['text'],
  commitment: ['id'],
  place: [...placeParts],
  policy: ['id', 'hash', 'digest', 'url'],
  role: ['role'],
  mimeType: ['text'],
};

export interface SignedProp {
  attribute_name: string;
  attribute_value?: string | undefined;
}

/** Reads the `signed_props` of the CSC API. Whether a format has a property is checked with the document. */
export function readSignedProps(list: SignedProp[]): SignedProperties {
  const unknown = list.filter((prop) => !propertyNamed(prop));
  if (unknown.length > 0) {
    throw invalidProps(
      unknown,
      `these are supported: ${Object.values(attributeNames)
        .map(([first]) => first)
        .join(', ')}`,
    );
  }
  const properties: SignedProperties = {};
  for (const prop of list) {
    const name = propertyNamed(prop) as PropertyName;
    if (name in properties) throw invalidProps([prop], `the ${name} is given twice`);
    try {
      Object.assign(properties, { [name]: readValue(name, prop.attribute_value) });
    } catch (error) {
      throw isRefusal(error) ? invalidProps([prop], error.message) : error;
    }
  }
  return properties;
}

function propertyNamed({ attribute_name }: SignedProp): PropertyName | undefined {
  const wanted = attribute_name.toLowerCase().replace(/^(urn:oid|xades):/, '');
  const all = Object.keys(attributeNames) as PropertyName[];
  return all.find((name) => attributeNames[name].some((spelling) => spelling.toLowerCase() === wanted));
}

function invalidProps(props: SignedProp[], cause: string): Refusal {
  const shown = props.slice(0, 10).map(({ attribute_name }) => attribute_name.slice(0, 64).replace(/[^ -~]/g, '?'));
  const message = `Invalid parameter signed_props (${shown.join(', ')}): ${cause}`;
  return new Refusal('invalid_parameter', message, { field: 'signed_props' });
}

function readValue(name: PropertyName, base64: string | undefined): SignedProperties[PropertyName] {
  if (!base64) throw unfitProperty('it has no attribute_value');
  if (base64.length > documentLimits.propertyValueLength) throw unfitProperty('its attribute_value is too long');
  const bytes = decodeBase64(base64);
  if (!bytes) throw unfitProperty('its attribute_value is not base64');
  return propertyOf(name, derParts(name, bytes) ?? textParts(textIn(bytes), partNames[name][0]));
}

/** Reads a policy from JSON or XML, as `signed_props` has it. */
export function readPolicy(text: string): Policy {
  return propertyOf('policy', textParts(text, 'id')) as Policy;
}

function propertyOf(name: PropertyName, parts: Parts): SignedProperties[PropertyName] {
  const [first] = partNames[name];
  const extra = Object.keys(parts).find((part) => !partNames[name].includes(part));
  if (extra) throw unfitProperty(`the ${name} has no ${extra}`);
  if (name === 'place') return parts;
  if (name === 'policy') return policyOf(parts);
  if (!parts[first]) throw unfitProperty(`it does not state the ${name}`);
  return parts[first];
}

function textIn(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw unfitProperty('its attribute_value is not the base64 of DER, or of text in UTF-8');
  return new TextDecoder().decode(bytes);
}

function policyOf({ id, hash: hashName, digest: spaced, url }: Parts): Policy {
  const text = spaced?.replace(/\s/g, '');
  if (!id || !hashName || !text) throw unfitProperty('a policy needs its identifier, a hash algorithm and its digest');
  const hash = policyHashOf(hashName);
  const isHex = text.length === 2 * policyHashes[hash].bytes && /^[\da-f]+$/i.test(text);
  const digest = isHex ? Buffer.from(text, 'hex') : decodeBase64(text);
  if (!digest) throw unfitProperty("the policy's digest is neither base64 nor hex");
  return { id, hash, digest, url };
}

function policyHashOf(text: string): Policy['hash'] {
  // XML names a hash at the end of a URI, and JAdES writes S256.
  const name = text.replace(/^.*#/, '').replace(/^S(?=\d)/, 'sha');
  if (/^sha-?1$/i.test(name) || name === policyHashes.sha1.oid) return 'sha1';
  try {
    return readHashAlgorithm(name).name;
  } catch {
    throw unfitProperty("the policy's hash algorithm must be SHA-1, SHA-256, SHA-384 or SHA-512");
  }
}
