import type { XmlProfile } from '../model/xml-profiles.ts';
import { canonical } from '../xml/canonical.ts';
import type { XmlDocument } from '../xml/read.ts';
import { childrenNamed, elementsOf, isElement, textOf, type XmlElement } from '../xml/tree.ts';

const UBL = 'urn:oasis:names:specification:ubl:schema:xsd';
const EXTENSIONS = `${UBL}:CommonExtensionComponents-2`;
const XADES_EXTENSION = 'urn:oasis:names:specification:ubl:dsig:enveloped:xades';
const ext = elementsOf('ext', EXTENSIONS);
const sig = elementsOf('sig', `${UBL}:CommonSignatureComponents-2`);
const sac = elementsOf('sac', `${UBL}:SignatureAggregateComponents-2`);

type Wrapper = (inside: XmlElement | undefined) => XmlElement;

/** What UBL puts between its root and a signature. */
const ublWrappers: Wrapper[] = [
  (inside) => ext('UBLExtensions', {}, inside),
  (inside) => ext('UBLExtension', {}, ext('ExtensionURI', {}, XADES_EXTENSION), inside),
  (inside) => ext('ExtensionContent', {}, inside),
  (inside) => sig('UBLDocumentSignatures', {}, inside),
  (inside) => sac('SignatureInformation', {}, inside),
];

/** Where a signature goes. */
export interface Spot {
  /** The document's own elements around it, from the root to its `parent`. */
  ancestors: XmlElement[];
  parent: XmlElement;
  /** It goes before the parent's content, and not after it. */
  isFirst: boolean;
  /** The elements that come with it, outermost first. */
  wrappers: Wrapper[];
}

export function spotIn(root: XmlElement, place: XmlProfile['place']): Spot {
  if (place !== 'UBL extension') return { ancestors: [root], parent: root, isFirst: false, wrappers: [] };
  const path = ublPath(root);
  const parent = path.at(-1) ?? root;
  return { ancestors: [root, ...path], parent, isFirst: parent === root, wrappers: ublWrappers.slice(path.length) };
}

export function ublExtensionsOf(root: XmlElement): XmlElement | undefined {
  return childrenNamed(root, 'UBLExtensions').find(({ namespace }) => namespace === EXTENSIONS);
}

/** The wrappers that the document has already: those of earlier signatures, or an extension left empty for one. */
function ublPath(root: XmlElement): XmlElement[] {
  const extensions = ublExtensionsOf(root);
  if (!extensions) return [];
  let path = [extensions];
  for (const extension of childrenNamed(extensions, 'UBLExtension')) {
    const [content] = childrenNamed(extension, 'ExtensionContent');
    if (!content) continue;
    const [signatures] = childrenNamed(content, 'UBLDocumentSignatures');
    if (signatures) return [extensions, extension, content, signatures];
    if (!content.children.some(isElement) && !textOf(content).trim()) path = [extensions, extension, content];
  }
  return path;
}

function wrapped(wrappers: Wrapper[], signature?: XmlElement): XmlElement | undefined {
  return wrappers.reduceRight((inside, wrap) => wrap(inside), signature);
}

/** Changes the tree into what a verifier hashes, which has the wrappers but not the signature. */
export function addWrappers({ parent, isFirst, wrappers }: Spot): void {
  const outermost = wrapped(wrappers);
  if (outermost) parent.children.splice(isFirst ? 0 : parent.children.length, 0, outermost);
}

/** Gives the function that puts a signature between the original bytes. */
export function inserter(bytes: Buffer, { text, encoding }: XmlDocument, { parent, isFirst, wrappers }: Spot) {
  const place = (isFirst ? parent.contentStart : parent.contentEnd) as number;
  const offset = encoding.byteLength(text.slice(0, place));
  // An element that was written <a/> needs an end tag. Its slash makes way for it.
  const lacksEndTag = parent.contentStart === parent.contentEnd && text[place] === '/';
  const [opening, closing, replaced] = lacksEndTag ? ['>', `</${parent.name}`, '/'] : ['', '', ''];
  return (signature: XmlElement): Buffer => {
    const inserted = encoding.encode(opening + canonical(wrapped(wrappers, signature) ?? signature) + closing);
    return Buffer.concat([bytes.subarray(0, offset), inserted, bytes.subarray(offset + encoding.byteLength(replaced))]);
  };
}

/** Each file that an `inserter` would have turned into this one. There is none for another program's signature. */
export function originalsOf({ text, encoding }: XmlDocument, signature: XmlElement): Buffer[] {
  const choices = [...ublWrappers.map((_, depth) => ublWrappers.slice(depth)), []];
  return choices.flatMap((wrappers) => {
    const inserted = encoding.decode(encoding.encode(canonical(wrapped(wrappers, signature) ?? signature)));
    const place = text.indexOf(inserted);
    if (place < 0) return [];
    const [before, after] = [text.slice(0, place), text.slice(place + inserted.length)];
    const wasEmpty = before.endsWith('>') && after.startsWith('</');
    const shortened = wasEmpty ? [`${before.slice(0, -1)}/${after.slice(after.indexOf('>'))}`] : [];
    return [before + after, ...shortened].map(encoding.encode);
  });
}
