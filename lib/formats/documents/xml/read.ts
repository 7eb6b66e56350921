import { documentLimits } from '../model/limits.ts';
import { unfitDocument } from '../model/refusals.ts';
import { type Encoding, encodingOf, startOf } from './encodings.ts';
import { openElement, outermost, type Scope } from './namespaces.ts';
import { Tokens } from './tokens.ts';
import type { XmlElement, XmlNode } from './tree.ts';

// xmldom is not used. It mends some faults in silence, so a document would be signed that no verifier can read. It also
// does not tell where an element ends, and needs over twice the time and memory of this reader.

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
  text: string;
  encoding: Encoding;
}

/** Reads well-formed XML 1.0. It takes no DOCTYPE, so there is no entity to resolve. */
export function readXml(bytes: Buffer): XmlDocument {
  const start = startOf(bytes);
  if (/^[^<]/.test(start.trimStart())) throw unfitDocument(`it is not XML, so ${OTHER_WAYS}`);
  const [declaration = '', ...settings] = DECLARATION.exec(start) ?? [];
  const [version = '1.0', declared] = settings.map((quoted) => quoted?.slice(1, -1));
  if (version !== '1.0') throw unfitDocument(`only XML 1.0 has a canonical form, so ${OTHER_WAYS}`);
  const encoding = encodingOf(bytes, declared);
  const text = encoding.decode(bytes);
  return { ...parse(new Tokens(text, declaration.length)), text, encoding };
}

function parse(tokens: Tokens): Pick<XmlDocument, 'nodes' | 'root'> {
  const nodes: XmlNode[] = [];
  const open: { element: XmlElement; scope: Scope }[] = [];
  let root: XmlElement | undefined;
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
    else if (token.kind === 'start' && !root) {
      const opened = openElement(token, parent?.scope ?? outermost, tokens);
      siblings.push(opened.element);
      for (const { namespace } of [opened.element, ...opened.element.attributes]) namespacesInUse += namespace.length;
      opened.element.contentStart = opened.element.contentEnd = tokens.end - (token.isEmpty ? '/>'.length : 0);
      if (!token.isEmpty) open.push(opened);
      if (open.length === 0) root = opened.element;
    } else if (token.kind === 'end' && parent) {
      if (token.name !== parent.element.name) throw tokens.fault('an end tag does not match its start tag');
      parent.element.contentEnd = tokens.start;
      open.pop();
      if (open.length === 0) root = parent.element;
    } else if (token.kind !== 'text' || !token.isBlank) {
      throw tokens.fault('there is content outside the root element');
    }
  }
  if (!root) throw tokens.fault(open.length > 0 ? 'it ends before its root element does' : 'it has no root element');
  return { nodes, root };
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
