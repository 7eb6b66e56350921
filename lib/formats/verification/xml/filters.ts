import { DSIG, ENVELOPED } from '../../documents/xades/names.ts';
import { attributeOf, isElement, localName, textOf, type XmlElement } from '../../documents/xml/tree.ts';
import { Obstacle } from '../model/problems.ts';
import { unsupportedAlgorithm } from './algorithms.ts';
import type { IndexedXml } from './document.ts';

const XPATH = 'http://www.w3.org/TR/1999/REC-xpath-19991116';
const XPATH_FILTER = 'http://www.w3.org/2002/06/xmldsig-filter2';

type Test = (element: XmlElement) => boolean;

/** In each, `$` stands for the name of an element. `own` leaves out only the one around the expression. */
const expressions = [
  { kind: XPATH, text: 'not(ancestor-or-self::$)', own: false },
  { kind: XPATH, text: 'count(ancestor-or-self::$|here()/ancestor::$[1])>count(ancestor-or-self::$)', own: true },
  { kind: XPATH_FILTER, text: '/descendant::$', own: false },
  { kind: XPATH_FILTER, text: '//$', own: false },
  { kind: XPATH_FILTER, text: 'here()/ancestor::$[1]', own: true },
];

/**
 * The elements that a transform leaves out. There is no XPath engine here, only the expressions by which signatures
 * leave out themselves and each other: what any other one leaves unsigned could not be told.
 */
export function omittedBy(transform: XmlElement, signature: XmlElement, xml: IndexedXml): Test {
  const kind = attributeOf(transform, 'Algorithm');
  if (kind === ENVELOPED) return (element) => element === signature;
  if (kind !== XPATH && kind !== XPATH_FILTER) throw unsupportedAlgorithm(transform);
  const [path, further] = transform.children.filter(isElement);
  const unsupported = new Obstacle('unsupported', 'it selects what it signs by an XPath that is not supported');
  if (!path || further || (kind === XPATH_FILTER && attributeOf(path, 'Filter') !== 'subtract')) throw unsupported;
  const text = textOf(path).replace(/\s+/g, '');
  if (kind === XPATH_FILTER && text === "/descendant::*[name()='ds:Signature']") {
    return ({ name, namespace }) => name === 'ds:Signature' && namespace === DSIG;
  }

  const [, prefix = '', name] = /(?:::|\/\/)([\w.-]{1,99}):(\w+)/.exec(text) ?? [];
  const shape = text.replaceAll(`${prefix}:${name}`, () => '$');
  const known = expressions.find((each) => each.kind === kind && each.text === shape);
  const namespace = xml.namespacesAt(path).get(prefix);
  if (!known || !namespace) throw unsupported;
  const isNamed: Test = (element) => element.namespace === namespace && localName(element) === name;
  const around = xml.lineageOf(path).findLast(isNamed);
  return known.own ? (element) => element === around : isNamed;
}
