export interface XmlName {
  /** With its prefix, as it is written. */
  name: string;
  /** Empty if it has none. */
  namespace: string;
}

export interface XmlAttribute extends XmlName {
  value: string;
}

export interface XmlElement extends XmlName {
  attributes: XmlAttribute[];
  /** The namespaces that its tag declares, by prefix. They are not among the attributes. */
  declared?: Map<string, string> | undefined;
  children: XmlNode[];
  /** Of one that was read: where its content starts and ends in the text. Without an end tag, both are at its `/>`. */
  contentStart?: number;
  contentEnd?: number;
}

export interface XmlInstruction {
  target: string;
  data: string;
}

export interface XmlComment {
  comment: string;
}

export type XmlNode = XmlElement | XmlInstruction | XmlComment | string;

export function isElement(node: XmlNode): node is XmlElement {
  return typeof node !== 'string' && 'children' in node;
}

export function isComment(node: XmlNode): node is XmlComment {
  return typeof node !== 'string' && 'comment' in node;
}

export function prefixOf({ name }: Pick<XmlName, 'name'>): string {
  return name.slice(0, Math.max(0, name.indexOf(':')));
}

export function localName({ name }: XmlName): string {
  return name.slice(name.indexOf(':') + 1);
}

export function attributeOf(element: XmlElement | undefined, name: string): string | undefined {
  return element?.attributes.find((attribute) => attribute.name === name)?.value;
}

export function textOf(element: XmlElement | undefined): string {
  return element?.children.filter((child) => typeof child === 'string').join('') ?? '';
}

export function childrenNamed(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter(isElement).filter((child) => localName(child) === name) ?? [];
}

/** The first element down a path of local names. */
export function childAt(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((parent, name) => childrenNamed(parent, name)[0], element);
}

/** The element and all those inside it that pass the test, in the order of the text. */
export function findAll(element: XmlElement, test: (element: XmlElement) => boolean, found: XmlElement[] = []) {
  if (test(element)) found.push(element);
  for (const child of element.children) if (isElement(child)) findAll(child, test, found);
  return found;
}

/** Makes elements in one namespace. An attribute or a child that is `undefined` is left out. */
export function elementsOf(prefix: string, namespace: string) {
  return (
    name: string,
    values: Record<string, string | undefined>,
    ...children: (XmlNode | undefined)[]
  ): XmlElement => ({
    name: `${prefix}:${name}`,
    namespace,
    attributes: Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : { name, namespace: '', value },
    ),
    children: children.filter((child) => child !== undefined),
  });
}
