import { charge } from '../../../basics/work-budget.ts';
import { readXml, type XmlDocument } from '../../documents/xml/read.ts';
import { childrenNamed, isElement, localName, textOf, type XmlElement } from '../../documents/xml/tree.ts';
import { Obstacle } from '../model/problems.ts';

/** A document in which an element can be found by its id, and can find those around it. */
export class IndexedXml {
  readonly document: XmlDocument;
  readonly #parents = new Map<XmlElement, XmlElement>();
  readonly #ids = new Map<string, XmlElement[]>();

  constructor(bytes: Buffer) {
    this.document = readXml(bytes);
    this.#index(this.document.root);
  }

  /** With two of them, the one that is signed need not be the one that a program reads. */
  withId(id: string): XmlElement {
    const [element, ...others] = this.#ids.get(id) ?? [];
    if (element && others.every((other) => other === element)) return element;
    throw new Obstacle(
      'malformed',
      `it refers to the id "${id}", which ${element ? 'several elements have' : 'is missing'}`,
    );
  }

  /** The root comes first, and the element itself last. */
  lineageOf(element: XmlElement): XmlElement[] {
    const lineage = [];
    for (let each: XmlElement | undefined = element; each; each = this.#parents.get(each)) lineage.push(each);
    charge('step', lineage.length);
    return lineage.reverse();
  }

  namespacesAt(element: XmlElement): Map<string, string> {
    const all = this.lineageOf(element).flatMap(({ declared = [] }) => [...declared]);
    charge('value', all.length);
    return new Map(all);
  }

  #index(element: XmlElement): void {
    for (const attribute of element.attributes) {
      if (!/^id$/i.test(localName(attribute))) continue;
      const twins = this.#ids.get(attribute.value);
      if (twins) twins.push(element);
      else this.#ids.set(attribute.value, [element]);
    }
    for (const child of element.children.filter(isElement)) {
      this.#parents.set(child, element);
      this.#index(child);
    }
  }
}

export const bytesIn = (element: XmlElement | undefined): Buffer => Buffer.from(textOf(element), 'base64');

/** All the elements down a path of local names. */
export function allAt(element: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (parents, name) => parents.flatMap((parent) => childrenNamed(parent, name)),
    element ? [element] : [],
  );
}
