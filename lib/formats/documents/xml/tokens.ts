import { charge } from '../../../basics/work-budget.ts';
import { documentLimits } from '../model/limits.ts';
import { unfitDocument } from '../model/refusals.ts';

// The grammar of XML 1.0 with namespaces, without its DOCTYPE.

const SPACE = '[ \\t\\r\\n]';
const NAME_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD';
const NAME = `[${NAME_START}][${NAME_START}.\\d\\xB7\\u0300-\\u036F\\u203F\\u2040-]*`;
const PREFIXED_NAME = `${NAME}(?::${NAME})?`;
const ATTRIBUTE = new RegExp(`${SPACE}+(${PREFIXED_NAME})${SPACE}*=${SPACE}*("[^<"]*"|'[^<']*')`, 'y');
const START_TAG_END = new RegExp(`${SPACE}*(/?)>`, 'y');
const TOKEN = new RegExp(
  [
    '([^<]+)',
    `<(${PREFIXED_NAME})`,
    `</(${PREFIXED_NAME})${SPACE}*>`,
    '<!\\[CDATA\\[([^]*?)\\]\\]>',
    '<!--([^]*?-)->',
    `<\\?(${NAME})(?:${SPACE}([^]*?))?\\?>`,
  ].join('|'),
  'y',
);
const REFERENCE = /&(?:(\w+);|#(\d+|x[\da-fA-F]+);)?/g;
const FORBIDDEN = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
const entities = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));

export type Token =
  | { kind: 'start'; name: string; attributes: [name: string, value: string][]; isEmpty: boolean }
  | { kind: 'end'; name: string }
  | { kind: 'text'; text: string; isBlank: boolean }
  | { kind: 'instruction'; target: string; data: string }
  | { kind: 'comment'; comment: string };

/** U+0085 and U+2028 are line ends only in XML 1.1. */
const withLineFeeds = (text: string) => text.replace(/\r\n?/g, '\n');

export class Tokens {
  /** Where the last token starts, and where the next one does. */
  start = 0;
  end: number;
  readonly #xml: string;

  constructor(xml: string, from: number) {
    this.#xml = xml;
    this.end = from;
    const forbidden = xml.search(FORBIDDEN);
    if (forbidden >= 0) throw this.fault('there is a control character', forbidden);
  }

  /** It names a line and quotes nothing, since a refusal may be logged. */
  fault(cause: string, place = this.start) {
    const line = withLineFeeds(this.#xml.slice(0, place)).split('\n').length;
    return unfitDocument(`the XML is not well-formed in line ${line}: ${cause}`);
  }

  next(): Token | undefined {
    this.start = this.end;
    if (this.end === this.#xml.length) return undefined;
    const [, text, opened, closed, data, comment, target, instruction = ''] = this.#take(TOKEN) ?? [];
    if (text?.includes(']]>')) throw this.fault('there is a ]]> outside a CDATA section');
    if (text) return { kind: 'text', text: this.#resolve(withLineFeeds(text)), isBlank: !/[^ \t\r\n]/.test(text) };
    if (opened) return this.#startTag(opened);
    if (closed) return { kind: 'end', name: closed };
    if (data !== undefined) return { kind: 'text', text: withLineFeeds(data), isBlank: false };
    if (comment && !comment.includes('--')) return { kind: 'comment', comment: withLineFeeds(comment.slice(0, -1)) };
    if (target?.toLowerCase() === 'xml') throw this.fault('its declaration is malformed, or not at the very start');
    if (target) return { kind: 'instruction', target, data: withLineFeeds(instruction).replace(/^[ \t\n]+/, '') };
    if (!this.#xml.startsWith('<!DOCTYPE', this.start)) throw this.fault('a tag or a comment is malformed');
    throw unfitDocument('the XML has a DOCTYPE, which could change what is signed. Remove it, or sign it as Detached');
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    charge('value');
    pattern.lastIndex = this.end;
    const match = pattern.exec(this.#xml);
    if (match) this.end = pattern.lastIndex;
    return match;
  }

  #startTag(name: string): Token {
    const attributes: [string, string][] = [];
    for (let match = this.#take(ATTRIBUTE); match; match = this.#take(ATTRIBUTE)) {
      const [, attribute = '', quoted = ''] = match;
      attributes.push([attribute, this.#resolve(quoted.slice(1, -1).replace(/\r\n|[\t\n\r]/g, ' '))]);
      if (attributes.length > documentLimits.xmlAttributes) {
        throw unfitDocument(`the XML has an element with more than ${documentLimits.xmlAttributes} attributes`);
      }
    }
    const end = this.#take(START_TAG_END);
    if (!end) throw this.fault('a tag is malformed');
    return { kind: 'start', name, attributes, isEmpty: end[1] === '/' };
  }

  #resolve(text: string): string {
    if (!text.includes('&')) return text;
    return text.replace(REFERENCE, (_, entity: string | undefined, digits: string | undefined, offset: number) => {
      charge('value');
      const code = Number(`0${digits}`);
      const character = code <= 0x10ffff ? String.fromCodePoint(code) : entities.get(entity ?? '');
      if (character !== undefined && !FORBIDDEN.test(character)) return character;
      throw this.fault('an & starts no entity that XML knows', this.start + offset);
    });
  }
}
