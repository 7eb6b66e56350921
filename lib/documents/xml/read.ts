import { isUtf8 } from 'node:buffer';
import { type Attr, DOMParser, type Document, Element, type Node, ProcessingInstruction } from '@xmldom/xmldom';
import { isUtf16 } from '../content.ts';
import { unfitDocument } from '../refusals.ts';
import { notWellFormed, scanXml } from './scan.ts';
import { isElement, type XmlElement, type XmlNode } from './tree.ts';

const BYTE_ORDER_MARK = '\uFEFF';
const DECLARATION = /^<\?xml\s+version\s*=\s*["']([^"']{0,40})["'](?:\s+encoding\s*=\s*["']([^"']{0,40})["'])?/;
const ABSOLUTE_URI = /^[a-z][a-z\d+.-]*:\S*$/i;
const OTHER_WAYS = 'sign it as Enveloping or Detached';

export interface XmlDocument {
  /** The root, and the processing instructions around it. */
  nodes: XmlNode[];
  root: XmlElement;
  /** The offset in bytes of the root's end tag, or of the `/>` of a root that has none. */
  rootEnd: number;
}

/** Reads well-formed XML 1.0 in UTF-8. It takes no DOCTYPE, so there is no entity to resolve. */
export function readXml(bytes: Buffer): XmlDocument {
  const xml = decode(bytes);
  const { rootEnd, attributeCount } = scanXml(xml);
  const seen = { attributes: 0 };
  const outermost = childrenOf(parse(xml), seen);
  if (seen.attributes !== attributeCount) throw notWellFormed('an element has the same attribute twice');
  const nodes = outermost.filter((node) => typeof node !== 'string');
  const root = nodes.find(isElement);
  if (!root) throw notWellFormed('it has no root element');
  return { nodes, root, rootEnd: bytes.length - Buffer.byteLength(xml.slice(rootEnd)) };
}

function decode(bytes: Buffer): string {
  const notUtf8 = (what: string) => unfitDocument(`the XML is ${what}. Save it as UTF-8, or ${OTHER_WAYS}`);
  if (isUtf16(bytes)) throw notUtf8('in UTF-16');
  const text = bytes.toString();
  const xml = text.startsWith(BYTE_ORDER_MARK) ? text.slice(1) : text;
  if (!xml.trimStart().startsWith('<')) throw unfitDocument(`it is not XML, so ${OTHER_WAYS}`);
  const [, version = '1.0', encoding = 'UTF-8'] = DECLARATION.exec(xml) ?? [];
  if (version !== '1.0') throw unfitDocument(`only XML 1.0 has a canonical form, so ${OTHER_WAYS}`);
  if (encoding.toUpperCase() !== 'UTF-8') throw notUtf8(`declared as ${encoding.replace(/[^\w.-]/g, '?')}`);
  if (!isUtf8(bytes)) throw notUtf8('not valid UTF-8');
  return xml;
}

function parse(xml: string): Document {
  let fault: string | undefined;
  const parser = new DOMParser({
    locator: false,
    // By default it follows XML 1.1, which also takes U+0085 and U+2028 for line ends.
    normalizeLineEndings: (text) => text.replace(/\r\n?/g, '\n'),
    onError(_level, message) {
      if (message.startsWith('Unicode replacement character')) return;
      fault ??= message;
      throw new Error(message);
    },
  });
  try {
    return parser.parseFromString(xml, 'text/xml');
  } catch {
    throw notWellFormed(causeOf(fault ?? ''));
  }
}

/** The parser's own message quotes the document, and a refusal may be logged. */
function causeOf(fault: string): string {
  if (/tag mismatch/.test(fault)) return 'an end tag does not match its start tag';
  if (/redefined/.test(fault)) return 'an element has the same attribute twice';
  if (/NamespaceError/.test(fault)) return 'a namespace prefix is not declared';
  if (/xml declaration/i.test(fault)) return 'its XML declaration is malformed, or is not at the very start';
  return 'a name, a comment or a processing instruction is malformed';
}

function childrenOf(parent: Node, seen: { attributes: number }): XmlNode[] {
  return [...parent.childNodes].flatMap((node): XmlNode | [] => {
    if (node instanceof Element) return elementOf(node, seen);
    if (node instanceof ProcessingInstruction)
      return node.target === 'xml' ? [] : { target: node.target, data: node.data ?? '' };
    return node.nodeType === node.COMMENT_NODE ? [] : (node.nodeValue ?? '');
  });
}

function elementOf(element: Element, seen: { attributes: number }): XmlElement {
  const all = [...element.attributes];
  seen.attributes += all.length;
  const isDeclaration = ({ name, prefix }: Attr) => name === 'xmlns' || prefix === 'xmlns';
  for (const declaration of all.filter(isDeclaration)) checkNamespace(declaration);
  return {
    name: element.tagName,
    namespace: element.namespaceURI ?? '',
    attributes: all
      .filter((attribute) => !isDeclaration(attribute))
      .map(({ name, namespaceURI, value }) => ({ name, namespace: namespaceURI ?? '', value })),
    children: childrenOf(element, seen),
  };
}

function checkNamespace({ name, value }: Attr): void {
  if (ABSOLUTE_URI.test(value) || (name === 'xmlns' && value === '')) return;
  throw unfitDocument(`the XML has a namespace that is not an absolute URI, and so no canonical form: ${OTHER_WAYS}`);
}
