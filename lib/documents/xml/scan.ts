import { limits } from '../../basics/limits.ts';
import { unfitDocument } from '../refusals.ts';

// The parser mends some faults in silence, has no limits and tells no positions. A document that is not well-formed
// would be signed, and then be turned down by every verifier. So its text is looked over first.

const SPACE = '[ \\t\\r\\n]';
const NAME = `[^ \\t\\r\\n\\u0080<>/="'&!?]+`;
const ATTRIBUTE = `${SPACE}+${NAME}${SPACE}*=${SPACE}*(?:"[^<"]*"|'[^<']*')`;
const ATTRIBUTES = new RegExp(ATTRIBUTE, 'g');
const TOKEN = new RegExp(
  [
    '(?<text>[^<]+)',
    `(?<end></${NAME}${SPACE}*>)`,
    `(?<start><${NAME}(?:${ATTRIBUTE}){0,${limits.xmlAttributes}}${SPACE}*/?>)`,
    '<!--[^]*?-->',
    '(?<data><!\\[CDATA\\[[^]*?\\]\\]>)',
    '<\\?[^]*?\\?>',
  ].join('|'),
  'y',
);
const REFERENCE = /&(?:(?:amp|lt|gt|quot|apos);|#(\d+|x[\da-fA-F]+);)?/g;
const FORBIDDEN = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

export interface Outline {
  /** Where the root's end tag starts, or the `/>` of a root that has none. */
  rootEnd: number;
  attributeCount: number;
}

export function notWellFormed(cause: string) {
  return unfitDocument(`the XML is not well-formed: ${cause}`);
}

export function scanXml(xml: string): Outline {
  const fault = (cause: string, place: number) => notWellFormed(`${cause} in line ${lineAt(xml, place)}`);
  const forbidden = xml.search(FORBIDDEN);
  if (forbidden >= 0) throw fault('there is a control character', forbidden);

  let [rootEnd, attributeCount, tokenCount, depth] = [-1, 0, 0, 0];
  for (let place = 0; place < xml.length; ) {
    TOKEN.lastIndex = place;
    const token = TOKEN.exec(xml);
    if (!token) throw xml.startsWith('<!DOCTYPE', place) ? hasDoctype() : fault(BAD_TAG, place);
    const { text, start, end, data } = token.groups ?? {};
    const isContent = start ? rootEnd >= 0 : (end ?? data ?? text?.match(/[^ \t\r\n]/));
    if (depth === 0 && isContent) throw fault('there is content outside the root element', place);
    if (text?.includes(']]>')) throw fault('there is a ]]> outside a CDATA section', place);
    const badReference = findBadReference(text ?? start ?? '');
    if (badReference !== undefined) throw fault('an & starts no entity that XML knows', place + badReference);

    if (start) attributeCount += start.match(ATTRIBUTES)?.length ?? 0;
    if (start && !start.endsWith('/>')) depth++;
    if (end) depth--;
    if (depth === 0 && (start ?? end)) rootEnd = start ? place + start.length - 2 : place;
    checkSize(depth, ++tokenCount + attributeCount);
    place += token[0].length;
  }
  if (rootEnd < 0) throw notWellFormed(depth > 0 ? 'it ends before its root element does' : 'it has no root element');
  return { rootEnd, attributeCount };
}

const BAD_TAG = `a tag is malformed, or has more than ${limits.xmlAttributes} attributes,`;

function hasDoctype() {
  return unfitDocument('the XML has a DOCTYPE, which could change what is signed. Remove it, or sign it as Detached');
}

function findBadReference(text: string): number | undefined {
  if (!text.includes('&')) return undefined;
  for (const { 0: reference, 1: digits, index } of text.matchAll(REFERENCE)) {
    const code = digits === undefined ? undefined : Number(`0${digits}`);
    if (reference === '&') return index;
    if (code !== undefined && (code > 0x10ffff || FORBIDDEN.test(String.fromCodePoint(code)))) return index;
  }
  return undefined;
}

function checkSize(depth: number, parts: number): void {
  if (depth > limits.xmlDepth) throw unfitDocument(`the XML is nested more than ${limits.xmlDepth} deep`);
  if (parts > limits.xmlParts) {
    throw unfitDocument(`the XML has more than ${limits.xmlParts} tags, texts and attributes. Sign it as Detached`);
  }
}

function lineAt(xml: string, place: number): number {
  return (xml.slice(0, place).match(/\r\n?|\n/g)?.length ?? 0) + 1;
}
