import { isUtf8 } from 'node:buffer';
import { invalidParameter, Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import * as der from '../../asn1/der.ts';
import type { DerValue } from '../../asn1/der-reader.ts';
import { readWhole } from '../../asn1/whole-value.ts';
import { attributeOid, type StringType, stringTypeOf } from './name-attributes.ts';
import { textOf } from './name-strings.ts';

const EXAMPLE = 'CN=Test Signer,O=Example\\, Inc.,C=DE';

/** `type=value` and the separator after it. Windows and Java print a value with a comma in quotes, so that is read too. */
const ATTRIBUTE = / *([\w.-]+) *= *(?:"((?:\\.|[^\\"])*)" *|((?:\\.|[^\\,+])*))([,+]|$)/uy;
const VALUE_PART = /\\([\da-f]{2})|\\([ "#+,;<=>\\])|(.)/gisu;

const stringRules: Record<Exclude<StringType, 'utf8'>, { pattern: RegExp; wanted: string }> = {
  country: { pattern: /^[A-Za-z]{2}$/, wanted: 'a two-letter country code, such as DE' },
  printable: { pattern: /^[A-Za-z\d '()+,./:=?-]+$/, wanted: "made of A-Z, a-z, digits, spaces and '()+,-./:=?" },
  ia5: { pattern: /^[ -~]+$/, wanted: 'ASCII; write an international domain in its xn-- form' },
};

/** Gives the DER of an RFC 4514 string, which lists the parts of a name in the reverse order. */
export function parseName(subject: string): Buffer {
  const text = checkedText(subject);
  const relativeNames: Buffer[] = [];
  let attributes: Buffer[] = [];
  let position = 0;
  let separator: string | undefined;
  do {
    ATTRIBUTE.lastIndex = position;
    const match = ATTRIBUTE.exec(text);
    if (!match) throw unreadableAt(text, position);
    const [whole, name = '', quoted, plain = ''] = match;
    attributes.push(readAttribute(name, quoted, plain));
    position += whole.length;
    separator = match[4];
    if (separator !== '+') {
      relativeNames.unshift(der.set(...attributes));
      attributes = [];
    }
  } while (separator);
  return der.sequence(...relativeNames);
}

function checkedText(subject: string): string {
  if (subject.length > limits.subjectLength) {
    const message = `The subject is longer than ${limits.subjectLength} characters. Shorten it.`;
    throw new Refusal('too_large', message, { field: 'subject' });
  }
  const text = subject.replace(/[\r\n]+$/, '').trimStart();
  if (!text) throw badSubject(`it is empty. Send a name such as ${EXAMPLE}`);
  if (text.startsWith('/')) {
    throw badSubject(`it is in OpenSSL's /A=b/C=d form. Use commas, with the most specific part first: ${EXAMPLE}`);
  }
  if (/[\p{Cc}\p{Zl}\p{Zp}]/u.test(text)) {
    throw badSubject(
      'it holds a line break or a control character. Write it on one line, with commas between its parts',
    );
  }
  if (!text.isWellFormed()) throw badSubject('it holds half of a surrogate pair. Send whole Unicode characters');
  return text;
}

function unreadableAt(text: string, position: number): Refusal {
  if (/(?<!\\)(\\\\)*\\$/.test(text)) return badSubject('it ends in a lone backslash. Write a backslash as \\\\');
  return badSubject(
    `type=value is expected at character ${position + 1}. Put a backslash before a comma or plus sign in a value: ${EXAMPLE}`,
  );
}

function readAttribute(name: string, quoted: string | undefined, plain: string): Buffer {
  const type = attributeOid(name);
  if (!type) throw badSubject(`the attribute type ${name} is unknown. Use a name such as CN, O or C, or a dotted OID`);
  const value = plain.startsWith('#')
    ? encodedValue(name, type, plain.slice(1).trimEnd())
    : textValue(name, type, unescapeValue(name, quoted ?? plain, quoted !== undefined));
  return der.sequence(der.oid(type), value);
}

function unescapeValue(name: string, written: string, isQuoted: boolean): string {
  const parts = [...written.matchAll(VALUE_PART)];
  while (!isQuoted && parts.at(-1)?.[3] === ' ') parts.pop();
  const bytes = Buffer.concat(
    parts.map(([, hex, escaped, literal = '']) => {
      if (hex) return Buffer.from(hex, 'hex');
      if (literal === '\\') throw badSubject(`${name} holds an unknown escape. Write a backslash as \\\\`);
      if (!isQuoted && /[";<>]/.test(literal)) throw badSubject(`${name} holds a bare ${literal}. Write \\${literal}`);
      return Buffer.from(escaped ?? literal);
    }),
  );
  if (!isUtf8(bytes)) throw badSubject(`the hex escapes in ${name} are not UTF-8. Write the characters themselves`);
  return bytes.toString();
}

function textValue(name: string, oid: string, text: string): Buffer {
  checkText(name, oid, text);
  const stringType = stringTypeOf(oid);
  if (stringType === 'utf8') return der.utf8(text);
  return stringType === 'ia5' ? der.ia5(text) : der.printable(text);
}

function checkText(name: string, oid: string, text: string): void {
  if (!text) throw badSubject(`${name} has no value. Give it one, or leave it out`);
  const stringType = stringTypeOf(oid);
  if (stringType === 'utf8') return;
  const { pattern, wanted } = stringRules[stringType];
  if (!pattern.test(text)) throw badSubject(`${name} must be ${wanted}`);
}

function encodedValue(name: string, oid: string, hex: string): Buffer {
  const bytes = Buffer.from(/^([\da-f]{2})+$/i.test(hex) ? hex : '', 'hex');
  const value = readWhole(bytes);
  if (!value || !isLoadable(value) || !der.tlv(value.tag, value.content).equals(bytes)) {
    throw badSubject(
      `after #, ${name} must be the hex of one DER string, bit string or sequence. Write \\# for text that starts with #`,
    );
  }
  const text = textOf(value);
  if (text !== undefined) checkText(name, oid, text);
  return bytes;
}

/** OpenSSL cannot load a name that holds any other value. A bit string starts with the number of its unused bits. */
function isLoadable(value: DerValue): boolean {
  if (value.tag === der.TAG.bits) return (value.content[0] ?? 8) < (value.content.length > 1 ? 8 : 1);
  return value.tag === der.TAG.sequence || textOf(value) !== undefined;
}

function badSubject(cause: string): Refusal {
  return invalidParameter('subject', cause);
}
