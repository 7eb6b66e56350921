import { EXCLUSIVE_C14N } from '../../documents/xades/names.ts';
import { canonicalPieces } from '../../documents/xml/canonical.ts';
import { attributeOf, childAt, prefixOf, type XmlElement } from '../../documents/xml/tree.ts';
import { Obstacle } from '../model/problems.ts';
import { unsupportedAlgorithm } from './algorithms.ts';
import type { IndexedXml } from './document.ts';

const INCLUSIVE_C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
const INCLUSIVE_C14N_11 = 'http://www.w3.org/2006/12/xml-c14n11';
const forms = [INCLUSIVE_C14N, INCLUSIVE_C14N_11, EXCLUSIVE_C14N];

/** A part of a document: an element or all of it, less some elements with all that is in them. */
export interface Selection {
  xml: IndexedXml;
  /** Absent for the whole document. */
  top?: XmlElement | undefined;
  hasComments: boolean;
  omits?(element: XmlElement): boolean;
}

function formNamedBy(method: XmlElement | undefined) {
  const uri = method ? attributeOf(method, 'Algorithm') : INCLUSIVE_C14N;
  const form = forms.find((each) => uri === each || uri === `${each.replace(/#$/, '')}#WithComments`);
  return form && { form, hasComments: uri !== form };
}

export const isCanonicalization = (method: XmlElement): boolean => !!formNamedBy(method);

/** `method` is the element that names the form. Without one, it is the inclusive form. */
export function canonicalize(selection: Selection, method: XmlElement | undefined): Iterable<string> {
  const { xml, top, omits } = selection;
  const named = formNamedBy(method);
  if (!named) throw unsupportedAlgorithm(method);
  const listed = new Set(attributeOf(childAt(method, 'InclusiveNamespaces'), 'PrefixList')?.match(/\S+/g));
  const includes = (prefix: string) => named.form !== EXCLUSIVE_C14N || listed.has(prefix || '#default');
  const nodes = top ? [withInheritance(xml, top, named.form)] : xml.document.nodes;
  return canonicalPieces(nodes, { includes, omits, hasComments: named.hasComments && selection.hasComments });
}

/** An element that is taken out of its document brings along what those around it have declared. */
function withInheritance(xml: IndexedXml, element: XmlElement, form: string): XmlElement {
  const around = form === EXCLUSIVE_C14N ? [] : xml.lineageOf(element).slice(0, -1);
  const inherited = around
    .flatMap(({ attributes }) => attributes)
    .filter((attribute) => prefixOf(attribute) === 'xml')
    .filter(({ name }) => form === INCLUSIVE_C14N || name !== 'xml:id');
  if (form === INCLUSIVE_C14N_11 && inherited.some(({ name }) => name === 'xml:base')) {
    throw new Obstacle('unsupported', 'xml:base is not supported in Canonical XML 1.1');
  }
  const attributes = new Map([...inherited, ...element.attributes].map((attribute) => [attribute.name, attribute]));
  return { ...element, attributes: [...attributes.values()], declared: xml.namespacesAt(element) };
}
