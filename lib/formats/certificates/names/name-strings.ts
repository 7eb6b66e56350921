import { isAscii, isUtf8 } from 'node:buffer';
import { TAG } from '../../asn1/der.ts';
import type { DerValue } from '../../asn1/der-reader.ts';

/** The text of an attribute value, unless it is no string or its bytes do not fit its string type. */
export function textOf({ tag, content }: DerValue): string | undefined {
  switch (tag) {
    case TAG.utf8:
      return isUtf8(content) ? content.toString() : undefined;
    case TAG.printable:
    case TAG.ia5:
    case TAG.numeric:
      return isAscii(content) ? content.toString() : undefined;
    // In name T.61, but CAs write Latin-1 into it, and OpenSSL and Java read it so.
    case TAG.teletex:
      return content.toString('latin1');
    case TAG.bmp:
      return decodeCodePoints(content, 2);
    case TAG.universal:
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
