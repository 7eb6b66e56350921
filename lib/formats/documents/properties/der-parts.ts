import { isUtf8 } from 'node:buffer';
import { TAG } from '../../asn1/der.ts';
import {
  type DerValue,
  fieldsOf,
  MalformedDer,
  octetsOf,
  oidOf,
  readDer,
  readOr,
  required,
  taggedField,
} from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import type { PropertyName } from '../model/properties.ts';
import { unfitProperty } from '../model/refusals.ts';
import type { Parts } from './parts.ts';

const PRINTABLE_STRING = 0x13;
const textTags: number[] = [TAG.utf8, TAG.ia5, PRINTABLE_STRING];

const readers: Partial<Record<PropertyName, { oid: string; read(value: DerValue): Parts }>> = {
  commitment: { oid: oids.commitmentType, read: commitment },
  place: { oid: oids.signerLocation, read: place },
  policy: { oid: oids.signaturePolicy, read: policy },
  role: { oid: oids.signerAttributesV2, read: role },
  mimeType: { oid: oids.mimeType, read: (value) => ({ text: textOf(value) }) },
};

/** Reads a CMS attribute, whole or just its value. Gives nothing if the bytes are not one DER value. */
export function derParts(name: PropertyName, bytes: Buffer): Parts | undefined {
  const reader = readers[name];
  const value = wholeValue(bytes);
  if (!reader || !value) return undefined;
  return readOr(
    () => reader.read(unwrap(value, reader.oid)),
    () => unfitProperty(`its DER is not that of the attribute ${reader.oid}`),
  );
}

function wholeValue(bytes: Buffer): DerValue | undefined {
  try {
    const value = readDer(bytes);
    // Text that starts with "0" can look like a SEQUENCE, but holds no byte as low as DER's tags and lengths.
    const isDer = value.bytes.length === bytes.length && bytes.some((byte) => byte < 0x20 && byte !== 0x0a);
    return isDer ? value : undefined;
  } catch {
    return undefined;
  }
}

function unwrap(value: DerValue, oid: string): DerValue {
  const [type, values] = value.tag === TAG.sequence ? fieldsOf(value) : [];
  if (values?.tag !== TAG.set) return value;
  const [only, ...more] = fieldsOf(values);
  if (oidOf(type) !== oid || more.length > 0) throw new MalformedDer();
  return required(only);
}

function textOf(value: DerValue | undefined): string {
  const { tag, content } = required(value);
  if (!textTags.includes(tag) || !isUtf8(content)) throw unfitProperty('its text must be a UTF8String');
  return content.toString();
}

function commitment(value: DerValue): Parts {
  const [id, qualifiers] = value.tag === TAG.oid ? [value] : fieldsOf(value);
  if (qualifiers) throw unfitProperty('qualifiers of a commitment are not supported');
  return { id: oidOf(id) };
}

function place(value: DerValue): Parts {
  const fields = fieldsOf(value);
  const found = [0, 1, 2].map((number) => taggedField(fields, number));
  if (found.filter(Boolean).length < fields.length) throw new MalformedDer();
  const [country, city, address] = found.map((field) => field && fieldsOf(field)[0]);
  return {
    country: country && textOf(country),
    city: city && textOf(city),
    street: address && fieldsOf(address).map(textOf).join('\n'),
  };
}

function role(value: DerValue): Parts {
  const kinds = fieldsOf(value);
  const claims = fieldsOf(fieldsOf(taggedField(kinds, 0))[0]);
  const [text, ...more] = claims.flatMap((claim) => fieldsOf(fieldsOf(claim)[1]));
  if (kinds.length > 1 || more.length > 0) throw unfitProperty('only one claimed role is supported');
  return { role: textOf(text) };
}

function policy(value: DerValue): Parts {
  if (value.tag === TAG.null) throw unfitProperty('an implied policy is not supported');
  const [id, hashAndValue, qualifiers] = fieldsOf(value);
  const [algorithm, digest] = fieldsOf(hashAndValue);
  const [qualifier, ...more] = qualifiers ? fieldsOf(qualifiers).map(fieldsOf) : [];
  if (more.length > 0 || (qualifier && oidOf(qualifier[0]) !== oids.policyUri)) {
    throw unfitProperty('the only qualifier of a policy that is supported is one URI');
  }
  return {
    id: oidOf(id),
    hash: oidOf(fieldsOf(algorithm)[0]),
    digest: octetsOf(digest).toString('base64'),
    url: qualifier && textOf(qualifier[1]),
  };
}
