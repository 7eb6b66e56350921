import { isAscii, isUtf8 } from 'node:buffer';
import {
  BmpString,
  IA5String,
  NumericString,
  PrintableString,
  TeletexString,
  UniversalString,
  Utf8String,
} from 'asn1js';
import { type Asn1Node, contentOf } from '../../asn1/asn1.ts';

const LONE_SURROGATE = /\p{Surrogate}/u;

export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

/** The text of an attribute value, unless it is no string or its bytes do not fit its string type. */
export function textOf(value: Asn1Node): string | undefined {
  if (value.idBlock.isConstructed) return undefined;
  const content = contentOf(value);
  switch (value.constructor) {
    case Utf8String:
      return isUtf8(content) ? content.toString() : undefined;
    case PrintableString:
    case IA5String:
    case NumericString:
      return isAscii(content) ? content.toString() : undefined;
    // In name T.61, but CAs write Latin-1 into it, and OpenSSL and Java read it so.
    case TeletexString:
      return content.toString('latin1');
    case BmpString:
      return decodeCodePoints(content, 2);
    case UniversalString:
      return decodeCodePoints(content, 4);
    default:
      return undefined;
  }
}

function decodeCodePoints(content: Buffer, width: number): string | undefined {
  if (content.length % width !== 0) return undefined;
  let text = '';
  for (let offset = 0; offset < content.length; offset += width) {
    const codePoint = content.readUIntBE(offset, width);
    if (codePoint > 0x10ffff || (codePoint >= 0xd800 && codePoint <= 0xdfff)) return undefined;
    text += String.fromCodePoint(codePoint);
  }
  return text;
}
