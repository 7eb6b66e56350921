import { isUtf8 } from 'node:buffer';
import type { Format } from '../../formats/documents/model/names.ts';
import type { FileKind } from '../../records/items/document-terms.ts';

// The function that sees PINs parses no document. These only look for a few telling bytes.

const HEAD_BYTES = 16 * 1024;
const CONTROL_CHARACTER = /[^\P{Cc}\t\n\f\r\x7f-\x9f]/u;
const XML_PROLOG = /<\?.*?(?:\?>|$)|<!--.*?(?:-->|$)/gs;

export function kindOf(file: Buffer, format: Format): FileKind {
  const start = file.toString('latin1', 0, 1024);
  if (/^(\xef\xbb\xbf)?\s*%PDF-/.test(start)) return 'pdf';
  // Viewers skip junk before the header, and would show an archive or JSON that holds a PDF as that PDF alone. Only
  // PAdES signs such a file as the PDF. What starts like a CMS or XML is never taken for one.
  if (format === 'PAdES' && /^(?![0<]).*%PDF-/s.test(start) && file.includes('startxref')) return 'pdf';
  const text = textOf(file);
  if (text === undefined || CONTROL_CHARACTER.test(text)) return 'other';
  return /^\s*<(?!!doctype html>|html>)/i.test(text) ? 'xml' : 'text';
}

/** Undefined if the bytes do not tell. */
export function charsetOf(file: Buffer): string | undefined {
  const start = file.toString('latin1', 0, 200);
  if (/^(\xff\xfe|<\0)/.test(start)) return 'utf-16le';
  if (/^(\xfe\xff|\0<)/.test(start)) return 'utf-16be';
  const declared = /^<\?xml [^>]*encoding\s*=\s*["'](?!utf)([\w-]+)["']/i.exec(start)?.[1];
  return declared ?? (isUtf8(file) ? 'utf-8' : undefined);
}

/** Right in its ASCII characters, which is all that is looked at. */
function textOf(file: Buffer, length = file.length): string | undefined {
  const charset = charsetOf(file);
  return charset && new TextDecoder(charset.startsWith('utf-16') ? charset : 'utf-8').decode(file.subarray(0, length));
}

/** A signature's byte range is never compressed or encrypted. */
export function looksLikeSignedPdf(file: Buffer): boolean {
  return file.includes('/ByteRange');
}

/** `NAMESPACE NAME`, as the XML profiles list their roots. */
export function rootOf(file: Buffer): string {
  const head = textOf(file, HEAD_BYTES)?.replace(XML_PROLOG, '') ?? '';
  const [, prefix, name = '', attributes = ''] = /^\s*<(?:([\w.-]+):)?([\w.-]+)([^>]*)/.exec(head) ?? [];
  const declarations = [...attributes.matchAll(/\sxmlns(?::([\w.-]+))?\s*=\s*["']([^"']*)/g)];
  return `${declarations.find(([, declared]) => declared === prefix)?.[2] ?? ''} ${name}`;
}
