import { isUtf8 } from 'node:buffer';
import { isUtf16 } from '../model/content.ts';
import { documentLimits } from '../model/limits.ts';
import { unfitDocument } from '../model/refusals.ts';
import { openElement, outermost, type Scope } from './namespaces.ts';
import { Tokens } from './tokens.ts';
import type { XmlElement, XmlNode } from './tree.ts';

// xmldom is not used. It mends some faults in silence, so a document would be signed that no verifier can read. It also
// does not tell where the root ends, and needs over twice the time and memory of this reader.

const setting = (name: string, value: string) =>
  `[ \\t\\r\\n]+${name}[ \\t\\r\\n]*=[ \\t\\r\\n]*("${value}"|'${value}')`;
const DECLARATION = new RegExp(
  `^\uFEFF?(?:<\\?xml${setting('version', '1\\.\\d+')}(?:${setting('encoding', '[\\w.-]{1,40}')})?` +
    `(?:${setting('standalone', '(?:yes|no)')})?[ \\t\\r\\n]*\\?>)?`,
);
const OTHER_WAYS = 'sign it as Enveloping or Detached';

export interface XmlDocument {
  /** The root, and the comments and processing instructions around it. */
  nodes: XmlNode[];
  root: XmlElement;
  /** The offset in bytes of the root's end tag, or of the `/>` of a root that has none. */
  rootEnd: number;
}

/** Reads well-formed XML 1.0 in UTF-8. It takes no DOCTYPE, so there is no entity to resolve. */
export function readXml(bytes: Buffer): XmlDocument {
  const notUtf8 = (what: string) => unfitDocument(`the XML is ${what}. Save it as UTF-8, or ${OTHER_WAYS}`);
  if (isUtf16(bytes)) throw notUtf8('in UTF-16');
  const xml = bytes.toString();
  if (!xml.trimStart().startsWith('<')) throw unfitDocument(`it is not XML, so ${OTHER_WAYS}`);
  const [declaration = '', ...settings] = DECLARATION.exec(xml) ?? [];
  const [version = '1.0', encoding = 'UTF-8'] = settings.map((quoted) => quoted?.slice(1, -1));
  if (version !== '1.0') throw unfitDocument(`only XML 1.0 has a canonical form, so ${OTHER_WAYS}`);
  if (encoding.toUpperCase() !== 'UTF-8') throw notUtf8(`declared as ${encoding}`);
  if (!isUtf8(bytes)) throw notUtf8('not valid UTF-8');
  const document = parse(new Tokens(xml, declaration.length));
  return { ...document, rootEnd: Buffer.byteLength(xml.slice(0, document.rootEnd)) };
}

function parse(tokens: Tokens): XmlDocument {
  const nodes: XmlNode[] = [];
  const open: { element: XmlElement; scope: Scope }[] = [];
  let ended: Omit<XmlDocument, 'nodes'> | undefined;
  let parts = 0;
  let namespacesInUse = 0;

  for (let token = tokens.next(); token; token = tokens.next()) {
    const parent = open.at(-1);
    const siblings = parent?.element.children ?? nodes;
    parts += 1 + (token.kind === 'start' ? token.attributes.length : 0);
    checkSize(open.length, parts, namespacesInUse);
    if (token.kind === 'instruction') siblings.push({ target: token.target, data: token.data });
    else if (token.kind === 'comment') siblings.push({ comment: token.comment });
    else if (token.kind === 'text' && parent) siblings.push(token.text);
    else if (token.kind === 'start' && !ended) {
      const opened = openElement(token, parent?.scope ?? outermost, tokens);
      siblings.push(opened.element);
      for (const { namespace } of [opened.element, ...opened.element.attributes]) namespacesInUse += namespace.length;
      if (!token.isEmpty) open.push(opened);
      if (open.length === 0) ended = { root: opened.element, rootEnd: tokens.end - '/>'.length };
    } else if (token.kind === 'end' && parent) {
      if (token.name !== parent.element.name) throw tokens.fault('an end tag does not match its start tag');
      open.pop();
      if (open.length === 0) ended = { root: parent.element, rootEnd: tokens.start };
    } else if (token.kind !== 'text' || !token.isBlank) {
      throw tokens.fault('there is content outside the root element');
    }
  }
  if (!ended) throw tokens.fault(open.length > 0 ? 'it ends before its root element does' : 'it has no root element');
  return { nodes, ...ended };
}

function checkSize(depth: number, parts: number, namespacesInUse: number): void {
  if (depth > documentLimits.xmlDepth)
    throw unfitDocument(`the XML is nested more than ${documentLimits.xmlDepth} deep`);
  if (parts > documentLimits.xmlParts) {
    throw unfitDocument(
      `the XML has more than ${documentLimits.xmlParts} tags, texts and attributes. Sign it as Detached`,
    );
  }
  if (namespacesInUse > documentLimits.xmlNamespacesInUse) {
    const most = `${documentLimits.xmlNamespacesInUse} characters`;
    throw unfitDocument(`the XML's tags and attributes repeat their namespaces beyond ${most}. Sign it as Detached`);
  }
}
