import { charge } from '../../../basics/work-budget.ts';
import type { PdfString } from './values.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', '\n': '', '\r': '', '\r\n': '' };

/** Where PDFDocEncoding differs from Latin-1: from 0x80 to 0xA0. */
const DOCUMENT_ENCODING = '•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\ufffd€';

/** The bytes that a string spells. In an encrypted file they are still encrypted. */
export function spelledBytes({ written }: PdfString): Buffer {
  const inner = written.slice(1, -1);
  if (written.startsWith('<')) return hexBytes(inner);
  charge(inner.includes('\\') ? 'token' : 'byte', inner.length);
  const plain = inner.replace(/\\(?:([0-7]{1,3})|(\r\n|.))/gs, (_, octal?: string, other = '') =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8) & 0xff) : (ESCAPES[other] ?? other),
  );
  return Buffer.from(plain, 'latin1');
}

export function hexBytes(text: string): Buffer {
  charge('byte', 2 * text.length);
  const digits = text.replace(/[^0-9a-f]/gi, '');
  return Buffer.from(digits.length % 2 ? `${digits}0` : digits, 'hex');
}

export function byteString(bytes: Buffer): PdfString {
  return { kind: 'string', written: `<${bytes.toString('hex').toUpperCase()}>` };
}

export function utf16(text: string): Buffer {
  return Buffer.from(text, 'utf16le').swap16();
}

/** All but the plainest text is written in hexadecimal, so that none can be taken for a part of the file's syntax. */
export function textString(text: string): PdfString {
  if (/^[\w :+'.-]*$/.test(text)) return { kind: 'string', written: `(${text})` };
  return byteString(/^[ -~]*$/.test(text) ? Buffer.from(text) : utf16(`\ufeff${text}`));
}

/** The same text in round brackets, for a reader that does not decode hexadecimal there. It is as safely escaped. */
export function literalTextString(text: string): PdfString {
  const escaped = (byte: string) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return { kind: 'string', written: `(${spelledBytes(textString(text)).toString('latin1').replace(/\W/g, escaped)})` };
}

export function decodeText(bytes: Buffer): string {
  charge('token', bytes.length);
  const mark = bytes.toString('hex', 0, 3);
  if (mark.startsWith('feff')) return new TextDecoder('utf-16be').decode(bytes);
  if (mark.startsWith('fffe')) return new TextDecoder('utf-16le').decode(bytes);
  if (mark === 'efbbbf') return bytes.toString('utf8', 3);
  return bytes
    .toString('latin1')
    .replace(/[\x80-\xa0]/g, (byte) => DOCUMENT_ENCODING.charAt(byte.charCodeAt(0) - 0x80));
}

export function dateString(time: Date): PdfString {
  return textString(`D:${time.toISOString().slice(0, 19).replace(/\D/g, '')}+00'00'`);
}
