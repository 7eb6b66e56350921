import { outermost, type Scope, scopeWith } from './namespaces.ts';
import { isElement, localName, prefixOf, type XmlAttribute, type XmlElement, type XmlNode } from './tree.ts';

// Exclusive XML Canonicalization 1.0, without comments. The libraries for it sort attributes or prefixes wrongly, or
// turn some characters into line ends, and so make signatures that nobody else accepts.

const escapes: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const escapeText = (text: string) => text.replace(/[&<>\r]/g, (character) => escapes[character] ?? character);
const escapeValue = (text: string) => text.replace(/[&<"\t\n\r]/g, (character) => escapes[character] ?? character);

/** By code point, which JavaScript's own order is not. */
const compare = (a: string, b: string) => (a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b)));
const byName = (a: XmlAttribute, b: XmlAttribute) =>
  compare(a.namespace, b.namespace) || compare(localName(a), localName(b));

/** `inScope` is what the elements around have declared in their canonical form. */
export function canonical(node: XmlNode, inScope = outermost): string {
  if (typeof node === 'string') return escapeText(node);
  if (!isElement(node)) return `<?${node.target}${node.data && ` ${node.data}`}?>`;

  const declared = declarationsOf(node, inScope);
  const inside = scopeWith(declared, inScope);
  const attributes = [
    ...[...declared].map(([prefix, value]) => ({ name: prefix ? `xmlns:${prefix}` : 'xmlns', value })),
    ...node.attributes.toSorted(byName),
  ];
  const start = attributes.map(({ name, value }) => ` ${name}="${escapeValue(value)}"`).join('');
  return `<${node.name}${start}>${node.children.map((child) => canonical(child, inside)).join('')}</${node.name}>`;
}

/** A prefix is declared where it is first used, and nowhere else. An attribute without one is in no namespace. */
function declarationsOf(element: XmlElement, inScope: Scope): Map<string, string> {
  const used = [element, ...element.attributes.filter(prefixOf)].map(
    (each) => [prefixOf(each), each.namespace] as const,
  );
  const missing = used.filter(([prefix, namespace]) => inScope(prefix) !== namespace);
  return new Map(missing.sort(([a], [b]) => compare(a, b)));
}

/** Of a whole document: its root, and the processing instructions around it. */
export function canonicalDocument(nodes: XmlNode[]): string {
  return nodes.map((node) => canonical(node)).join('\n');
}
