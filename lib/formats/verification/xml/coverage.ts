import { charge } from '../../../basics/work-budget.ts';
import { DSIG, isSignature } from '../../documents/xades/names.ts';
import { isComment, isElement, localName, type XmlElement, type XmlNode } from '../../documents/xml/tree.ts';
import type { IndexedXml } from './document.ts';
import type { Reference } from './references.ts';

/** Those of XML Signature, its algorithms' parameters, and XAdES. */
const SIGNATURE_NAMESPACES = /^http:\/\/(www\.w3\.org\/20\d\d\/(\d\d\/)?xml(dsig|-exc-c14n)|uri\.etsi\.org\/01903\/)/;
/** UBL keeps signatures in an element of its own, which each of them leaves out. */
const UBL_SIGNATURES = /^urn:oasis:names:specification:ubl:schema:xsd:(CommonSignature|Signature\w+)Components-2$/;
/** A program would take these for signed, wherever they stand. */
const MUST_BE_SIGNED = ['SignedProperties', 'Manifest', 'SignatureProperties'];

/**
 * The first thing in the document that no reference signs. A signature cannot sign all of itself, so its own frame
 * may be unsigned, but nothing that is tucked into it.
 */
export function firstUnsigned(xml: IndexedXml, references: Reference[], signedInfos: XmlElement[]): string | undefined {
  const { nodes, root } = xml.document;
  const signed = new Set<XmlElement>();
  function mark(element: XmlElement, omits?: (element: XmlElement) => boolean): void {
    charge('step', element.children.length + 1);
    if (omits?.(element)) return;
    signed.add(element);
    for (const child of element.children) if (isElement(child)) mark(child, omits);
  }
  for (const signedInfo of signedInfos) mark(signedInfo);
  for (const { selection, isDecoded } of references) {
    // Base64 signs no tag, and only in a ds:Object do the tag and its attributes say nothing of their own.
    if (selection && (!isDecoded || isObject(selection.top))) mark(selection.top ?? root, selection.omits);
  }

  function search(element: XmlElement, parent: XmlElement | undefined, inSignature: boolean): string | undefined {
    const isInside = inSignature || isSignature(element);
    if (!signed.has(element) && !isFrame(element, parent, isInside)) return `the element <${element.name}>`;
    for (const child of element.children) {
      const found = isElement(child) ? search(child, element, isInside) : undefined;
      if (found) return found;
    }
    return undefined;
  }
  const isWhole = references.some(({ selection }) => selection && !selection.top);
  const hasInstruction = nodes.some((node) => node !== root && !isComment(node));
  return search(root, undefined, false) ?? (hasInstruction && !isWhole ? 'a processing instruction' : undefined);
}

function isObject(element: XmlElement | undefined): boolean {
  return element?.namespace === DSIG && localName(element) === 'Object';
}

const isBlank = (node: XmlNode) => isComment(node) || (typeof node === 'string' && node.trim() === '');

function isFrame(element: XmlElement, parent: XmlElement | undefined, inSignature: boolean): boolean {
  const { namespace, children } = element;
  const name = localName(element);
  const holdsOnlyElements = children.every((child) => isElement(child) || isBlank(child));
  const isLeaf = children.every((child) => typeof child === 'string' || isComment(child));
  if (!inSignature) {
    if (isLeaf && /ID$/.test(name)) return UBL_SIGNATURES.test(parent?.namespace ?? '');
    return UBL_SIGNATURES.test(namespace) && holdsOnlyElements;
  }
  if (!SIGNATURE_NAMESPACES.test(namespace) || MUST_BE_SIGNED.includes(name)) return false;
  if (isObject(parent) && name !== 'QualifyingProperties') return false;
  return holdsOnlyElements || (isLeaf && !isObject(element));
}
