import { charge } from '../../../basics/work-budget.ts';
import { documentLimits } from '../model/limits.ts';
import { isUri } from '../model/properties.ts';
import { unfitDocument } from '../model/refusals.ts';
import type { Token, Tokens } from './tokens.ts';
import { localName, prefixOf, type XmlElement } from './tree.ts';

const XML = 'http://www.w3.org/XML/1998/namespace';
const XMLNS = 'http://www.w3.org/2000/xmlns/';

/** The namespace that a prefix stands for. The default namespace has the empty prefix. */
export type Scope = (prefix: string) => string | undefined;

export const outermost: Scope = (prefix) => (prefix === '' ? '' : prefix === 'xml' ? XML : undefined);

export function scopeWith(declared: ReadonlyMap<string, string>, outer: Scope): Scope {
  if (declared.size === 0) return outer;
  return (prefix) => {
    charge('step');
    return declared.get(prefix) ?? outer(prefix);
  };
}

const isDeclaration = ([name]: [string, string]) => name === 'xmlns' || name.startsWith('xmlns:');
const hasTwins = (names: string[]) => names.length > 1 && new Set(names).size < names.length;

/** The element that a start tag opens, and the scope inside it. */
export function openElement({ name, attributes: all }: Token & { kind: 'start' }, outer: Scope, tokens: Tokens) {
  // What is kept costs more than reading it, since the garbage collector goes over it again and again.
  charge('entry', 1 + all.length);
  if (all.length === 0) {
    const element: XmlElement = { name, namespace: namespaceOf(name, outer, tokens), attributes: [], children: [] };
    return { element, scope: outer };
  }
  const declared = new Map(all.filter(isDeclaration).map(([name, uri]) => [name.slice('xmlns:'.length), uri]));
  for (const [prefix, uri] of declared) checkDeclaration(prefix, uri, tokens);
  const scope = scopeWith(declared, outer);
  const attributes = all
    .filter((attribute) => !isDeclaration(attribute))
    .map(([name, value]) => ({ name, value, namespace: name.includes(':') ? namespaceOf(name, scope, tokens) : '' }));
  if (
    declared.size + attributes.length < all.length ||
    hasTwins(attributes.map((each) => `${each.namespace} ${localName(each)}`))
  ) {
    throw tokens.fault('an element has the same attribute twice');
  }
  const element: XmlElement = { name, namespace: namespaceOf(name, scope, tokens), attributes, children: [] };
  if (declared.size > 0) element.declared = declared;
  return { element, scope };
}

function namespaceOf(name: string, scope: Scope, tokens: Tokens): string {
  const namespace = scope(prefixOf({ name }));
  if (namespace === undefined) throw tokens.fault('a namespace prefix is not declared');
  charge('byte', namespace.length);
  return namespace;
}

function checkDeclaration(prefix: string, uri: string, tokens: Tokens): void {
  if (prefix === 'xmlns' || uri === XMLNS || (prefix === 'xml') !== (uri === XML)) {
    throw tokens.fault('a reserved prefix or namespace is declared');
  }
  if (uri.length > documentLimits.xmlNamespaceLength) {
    throw unfitDocument(`the XML has a namespace of more than ${documentLimits.xmlNamespaceLength} characters`);
  }
  if (isUri(uri) || (prefix === '' && uri === '')) return;
  const cause = 'the XML has a namespace that is not an absolute URI, and so no canonical form';
  throw unfitDocument(`${cause}. Sign it as Enveloping or Detached`);
}
