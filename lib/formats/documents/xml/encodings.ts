import { isUtf8 } from 'node:buffer';
import { charge } from '../../../basics/work-budget.ts';
import { isUtf16 } from '../model/content.ts';
import { unfitDocument } from '../model/refusals.ts';
import { type CodePage, codePageNamed } from './code-pages.ts';

/** What `decode` gives, `encode` turns into the same bytes again. A byte order mark is part of the text. */
export interface Encoding {
  decode(bytes: Buffer): string;
  /** A character that the encoding lacks becomes a reference, so it must not stand in a name. */
  encode(text: string): Buffer;
  byteLength(text: string): number;
}

/** Enough for the declaration, however it is spaced. */
const START_BYTES = 1024;

const unfitEncoding = (what: string) =>
  unfitDocument(`the XML is ${what}. Save it as UTF-8 and declare that, or sign it as Enveloping or Detached`);

const utf8: Encoding = {
  decode(bytes) {
    if (!isUtf8(bytes)) throw unfitEncoding('not valid UTF-8');
    return bytes.toString();
  },
  encode: (text) => Buffer.from(text),
  byteLength: (text) => Buffer.byteLength(text),
};

function utf16(order: 'LE' | 'BE'): Encoding {
  const ordered = (bytes: Buffer) => (order === 'BE' ? Buffer.from(bytes).swap16() : bytes);
  return {
    decode(bytes) {
      if (bytes.length % 2 > 0) throw unfitEncoding('not valid UTF-16');
      return ordered(bytes).toString('utf16le');
    },
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    byteLength: (text) => 2 * text.length,
  };
}

function singleByte(name: string, page: CodePage): Encoding {
  function byteOrReference(character: string): string {
    const index = page.indexOf(character);
    return index < 0 ? `&#${character.codePointAt(0)};` : String.fromCharCode(0x80 + index);
  }
  return {
    decode(bytes) {
      charge('slowByte', bytes.length);
      const units = Buffer.alloc(2 * bytes.length);
      bytes.forEach((byte, place) => {
        const unit = byte < 0x80 ? byte : page[byte - 0x80]?.charCodeAt(0);
        if (unit === undefined) throw unfitEncoding(`declared as ${name}, which lacks its byte at offset ${place}`);
        units.writeUInt16LE(unit, 2 * place);
      });
      return units.toString('utf16le');
    },
    encode: (text) => Buffer.from(text.replace(/\P{ASCII}/gu, byteOrReference), 'latin1'),
    byteLength: (text) => text.length,
  };
}

function orderOf(bytes: Buffer): 'LE' | 'BE' | undefined {
  if (!isUtf16(bytes)) return undefined;
  return bytes[0] === 0xfe || bytes[0] === 0 ? 'BE' : 'LE';
}

/** The first characters, of which those in ASCII are right whatever the encoding turns out to be. */
export function startOf(bytes: Buffer): string {
  const order = orderOf(bytes);
  if (!order) return bytes.toString('utf8', 0, START_BYTES);
  return utf16(order).decode(bytes.subarray(0, Math.min(START_BYTES, bytes.length - (bytes.length % 2))));
}

export function looksLikeXml(bytes: Buffer): boolean {
  return startOf(bytes).trimStart().startsWith('<');
}

/** Where the bytes contradict the declaration, parsers disagree on the text, and so on what is signed. */
export function encodingOf(bytes: Buffer, declared: string | undefined): Encoding {
  const order = orderOf(bytes);
  const hasMark = startOf(bytes).startsWith('\uFEFF');
  const name = declared?.toUpperCase();
  if (order) {
    if (name ? ['UTF-16', `UTF-16${order}`].includes(name) : hasMark) return utf16(order);
    throw unfitEncoding(`in UTF-16${order}, but ${declared ? `declared as ${declared}` : 'does not declare it'}`);
  }
  if (!name || name === 'UTF-8') return utf8;
  if (hasMark || name.startsWith('UTF-16')) {
    throw unfitEncoding(`declared as ${declared}, but ${hasMark ? 'starts with the mark of UTF-8' : 'is not in it'}`);
  }
  const page = codePageNamed(name);
  if (page) return singleByte(name, page);
  throw unfitEncoding(`declared as ${declared}, and not as UTF-8, UTF-16, ISO-8859-x, windows-125x or windows-874`);
}
