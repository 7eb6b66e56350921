import { charge } from '../../../basics/work-budget.ts';
import { outermost, type Scope, scopeWith } from './namespaces.ts';
import { isComment, isElement, localName, prefixOf, type XmlAttribute, type XmlElement, type XmlNode } from './tree.ts';

// Canonical XML, which we write exclusive and without comments. The libraries sort attributes or prefixes wrongly, or
// turn some characters into line ends, and so make signatures that nobody else accepts.

const PIECE_LENGTH = 16 * 1024;

/** The other forms, in which others sign. */
export interface CanonicalForm {
  /** Whether a prefix is declared even where nothing uses it. In the inclusive form, each one is. */
  includes?(prefix: string): boolean;
  hasComments?: boolean;
  omits?(element: XmlElement): boolean;
}

const escapes: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

type Declarations = ReadonlyMap<string, string>;

/** Most elements declare nothing, and a file may have a million. */
const NONE: Declarations = new Map();

function escaped(character: string): string {
  charge('token');
  return escapes[character] ?? character;
}

const escapeText = (text: string) => text.replace(/[&<>\r]/g, escaped);
const escapeValue = (text: string) => text.replace(/[&<"\t\n\r]/g, escaped);

const SURROGATE = /[\ud800-\udfff]/;

/** By code point, which JavaScript's own order is only without surrogates. */
function compare(a: string, b: string): number {
  if (a === b) return 0;
  charge('value');
  charge('byte', a.length + b.length);
  if (!SURROGATE.test(a) && !SURROGATE.test(b)) return a < b ? -1 : 1;
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

const byName = (a: XmlAttribute, b: XmlAttribute) =>
  compare(a.namespace, b.namespace) || compare(localName(a), localName(b));

export function canonical(node: XmlNode): string {
  return [...canonicalPieces([node])].join('');
}

/**
 * Of a whole document, which is its root and the processing instructions around it. It comes in pieces for a hash,
 * because a namespace that is declared again and again can make it hundreds of times as long as the file.
 */
export function* canonicalPieces(nodes: XmlNode[], form: CanonicalForm = {}): Generator<string> {
  const lines = nodes
    .filter((node) => form.hasComments || !isComment(node))
    .flatMap((node, place) => (place > 0 ? ['\n', node] : [node]));
  // The scope is what the elements around have declared in their canonical form.
  const open = [{ rest: lines.values(), scope: outermost, endTag: '' }];
  let piece = '';
  for (let parent = open.at(-1); parent; parent = open.at(-1)) {
    const node = parent.rest.next().value;
    if (node === undefined) piece += open.pop()?.endTag;
    else if (typeof node === 'string') piece += escapeText(node);
    else if (isComment(node)) piece += form.hasComments ? `<!--${node.comment}-->` : '';
    else if (!isElement(node)) piece += `<?${node.target}${node.data && ` ${node.data}`}?>`;
    else if (!form.omits?.(node)) {
      const declared = declarationsOf(node, parent.scope, form);
      piece += startTag(node, declared);
      open.push({ rest: node.children.values(), scope: scopeWith(declared, parent.scope), endTag: `</${node.name}>` });
    }
    if (piece.length < PIECE_LENGTH && open.length > 0) continue;
    // It is joined, encoded and hashed.
    charge('byte', 3 * piece.length);
    yield piece;
    piece = '';
  }
}

function startTag(element: XmlElement, declared: Declarations): string {
  charge('value', 1 + declared.size + element.attributes.length);
  if (declared.size + element.attributes.length === 0) return `<${element.name}>`;
  const attributes = [
    ...[...declared].map(([prefix, value]) => ({ name: prefix ? `xmlns:${prefix}` : 'xmlns', value })),
    ...element.attributes.toSorted(byName),
  ];
  return `<${element.name}${attributes.map(({ name, value }) => ` ${name}="${escapeValue(value)}"`).join('')}>`;
}

/** A prefix is declared where it is first used, and nowhere else. An attribute without one is in no namespace. */
function declarationsOf(element: XmlElement, inScope: Scope, { includes }: CanonicalForm): Declarations {
  if (!includes && element.attributes.length === 0 && inScope(prefixOf(element)) === element.namespace) return NONE;
  const used = [element, ...element.attributes.filter(prefixOf)].map(
    (each) => [prefixOf(each), each.namespace] as const,
  );
  const included = includes ? [...(element.declared ?? [])].filter(([prefix]) => includes(prefix)) : [];
  const missing = [...used, ...included].filter(([prefix, namespace]) => inScope(prefix) !== namespace);
  return new Map(missing.sort(([a], [b]) => compare(a, b)));
}
