import { attributeOf, childAt, childrenNamed, findAll, localName, textOf, type XmlElement } from '../xml/tree.ts';
import { isSignature } from './names.ts';
import type { Spot } from './placement.ts';

// XPath is not run. These are the transforms by which a signature is known to leave room for later ones.

/** EU DSS's two, which leave out every signature. UBL's own `cac:Signature` is none. */
const WITHOUT_SIGNATURES = /^(?:\/descendant::|not\(ancestor-or-self::)(?!cac:)[\w.-]+:Signature\)?$/;
/** Saudi Arabia's, and its like. */
const WITHOUT_UBL_ELEMENT = /^not\((?:\/\/)?ancestor-or-self::[\w.-]+:(UBLExtensions|UBLDocumentSignatures)\)$/;
/** OASIS's, which leaves out the list that the signature itself is in. */
const WITHOUT_OWN_LIST =
  /^count\((ancestor-or-self::([\w.-]+:UBLDocumentSignatures))\|here\(\)\/ancestor::\2\[1\]\)>count\(\1\)$/;

export function wouldBreakSignature(root: XmlElement, spot: Spot): boolean {
  if (isSignature(root)) return true;
  const ids = spot.ancestors.flatMap(({ attributes }) => attributes.map(({ value }) => `#${value}`));
  const coveringUris = new Set(['', ...ids]);
  const list = localName(spot.parent) === 'UBLDocumentSignatures' ? spot.parent : undefined;
  const neighbours = new Set(list && findAll(list, isSignature));

  function leavesSpotOut(transform: XmlElement, signature: XmlElement): boolean {
    const paths = childrenNamed(transform, 'XPath');
    if (paths.some((path) => (attributeOf(path, 'Filter') ?? 'subtract') !== 'subtract')) return false;
    return paths.some((path) => {
      const expression = textOf(path).replace(/\s/g, '');
      if (WITHOUT_SIGNATURES.test(expression)) return spot.wrappers.length === 0;
      if (WITHOUT_OWN_LIST.test(expression)) return neighbours.has(signature);
      const name = WITHOUT_UBL_ELEMENT.exec(expression)?.[1];
      return spot.ancestors.some((ancestor) => localName(ancestor) === name);
    });
  }

  return findAll(root, isSignature).some((signature) =>
    referencesOf(signature).some((reference) => {
      const uri = attributeOf(reference, 'URI') ?? '';
      const transforms = childrenNamed(childAt(reference, 'Transforms'), 'Transform');
      const isCovered = coveringUris.has(uri) || uri.startsWith('#xpointer');
      return isCovered && !transforms.some((transform) => leavesSpotOut(transform, signature));
    }),
  );
}

/** A form that nobody has filled in, as some invoices carry, has none that could break. */
function referencesOf(signature: XmlElement): XmlElement[] {
  const value = childAt(signature, 'SignatureValue');
  if (value && !textOf(value).trim()) return [];
  const manifests = childrenNamed(signature, 'Object').flatMap((object) => childrenNamed(object, 'Manifest'));
  return [childAt(signature, 'SignedInfo'), ...manifests].flatMap((each) => childrenNamed(each, 'Reference'));
}
