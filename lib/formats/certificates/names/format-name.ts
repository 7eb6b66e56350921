import { type DerValue, fieldsOf, oidOf, readDer, required } from '../../asn1/der-reader.ts';
import { attributeName, COMMON_NAME_OID } from './name-attributes.ts';
import { textOf } from './name-strings.ts';

interface Attribute {
  oid: string;
  value: DerValue;
}

/**
 * Controls, line breaks and changes of direction could make a name look like another. The backslash and the spaces in
 * front are here for Java, which takes the plus in `\\+` for an escaped one and drops spaces before a hex escape.
 */
const NEEDS_HEX = /(?<! ) *[\\\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/u;
const NEEDS_BACKSLASH = /["+,;<>]|^[ #]| $/u;
const NEEDS_ESCAPE = new RegExp(`(${NEEDS_HEX.source})|${NEEDS_BACKSLASH.source}`, 'gu');

/**
 * Writes an X.501 Name, given in DER, as an RFC 4514 string. Text stays text after a dotted OID too, as the
 * grammar allows, because clients show these strings to people.
 */
export function formatName(name: Uint8Array): string {
  return relativeNamesOf(name)
    .map((attributes) => attributes.map(formatAttribute).join('+'))
    .join(',');
}

/** Of several common names, the most specific. */
export function commonNameOf(name: Uint8Array): string | undefined {
  const attribute = relativeNamesOf(name)
    .flat()
    .find(({ oid }) => oid === COMMON_NAME_OID);
  return attribute && textOf(attribute.value);
}

/** RFC 4514 lists the most specific part first, and DER lists it last. */
function relativeNamesOf(name: Uint8Array): Attribute[][] {
  return fieldsOf(readDer(name))
    .map((set) => fieldsOf(set).map(readAttribute))
    .filter((attributes) => attributes.length > 0)
    .reverse();
}

function readAttribute(pair: DerValue): Attribute {
  const [type, value] = fieldsOf(pair);
  return { oid: oidOf(type), value: required(value) };
}

function formatAttribute({ oid, value }: Attribute): string {
  const text = textOf(value);
  return `${attributeName(oid)}=${text === undefined ? `#${value.bytes.toString('hex')}` : escapeValue(text)}`;
}

function escapeValue(text: string): string {
  return text.replace(NEEDS_ESCAPE, (match, needsHex?: string) => (needsHex ? hexEscape(match) : `\\${match}`));
}

function hexEscape(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '\\$&');
}
