import { digestOf } from '../model/content.ts';
import { type Found, verifyTextSignature } from '../model/found.ts';
import { unfitDocument } from '../model/refusals.ts';
import { canonical, canonicalPieces } from '../xml/canonical.ts';
import { readXml, type XmlDocument } from '../xml/read.ts';
import { attributeOf, childAt, childrenNamed, isElement, textOf, type XmlElement } from '../xml/tree.ts';
import { BASE64, ENVELOPED, EXCLUSIVE_C14N, isSignature, signatureMethod } from './names.ts';
import { originalsOf } from './placement.ts';

const bytesIn = (element: XmlElement | undefined) => Buffer.from(textOf(element), 'base64');
const unsupported = () => unfitDocument('it refers to its content in a way that is not supported');

/** Looks only where `packaging.ts` puts a signature: at the root, or as its last child. */
export function findXadesSignatures(bytes: Buffer): Found[] {
  const document = readXml(bytes);
  const signature = [document.root, ...document.root.children.slice(-1)].filter(isElement).find(isSignature);
  const signedInfo = childAt(signature, 'SignedInfo');
  if (!signature || !signedInfo) return [];

  const found = verifyTextSignature({
    certificate: textOf(childAt(signature, 'KeyInfo', 'X509Data', 'X509Certificate')),
    isNamed: (algorithm) =>
      signatureMethod(algorithm) === attributeOf(childAt(signedInfo, 'SignatureMethod'), 'Algorithm'),
    signedBytes: Buffer.from(canonical(signedInfo)),
    value: bytesIn(childAt(signature, 'SignatureValue')),
  });
  const [toContent, toProperties, ...more] = childrenNamed(signedInfo, 'Reference');
  const properties = childAt(signature, 'Object', 'QualifyingProperties', 'SignedProperties');
  if (!toContent || !properties || more.length > 0) throw unsupported();
  const hasItsProperties = digestOf(found.hash, canonical(properties)).equals(
    bytesIn(childAt(toProperties, 'DigestValue')),
  );
  return [
    {
      ...found,
      verifies: found.verifies && hasItsProperties,
      contentDigest: bytesIn(childAt(toContent, 'DigestValue')),
      ...contentOf(toContent, signature, document),
    },
  ];
}

function contentOf(reference: XmlElement, signature: XmlElement, document: XmlDocument) {
  const uri = attributeOf(reference, 'URI');
  const steps = childrenNamed(childAt(reference, 'Transforms'), 'Transform');
  const transforms = steps.map((step) => attributeOf(step, 'Algorithm')).join();
  if (signature !== document.root) {
    if (uri !== '' || transforms !== [ENVELOPED, EXCLUSIVE_C14N].join()) throw unsupported();
    return withoutSignature(signature, document);
  }
  if (uri && !uri.startsWith('#') && transforms === '') return {};
  const [object, ...twins] = childrenNamed(signature, 'Object').filter((each) => `#${attributeOf(each, 'Id')}` === uri);
  if (!object || twins.length > 0 || object.children.some(isElement) || transforms !== BASE64) throw unsupported();
  return { content: bytesIn(object) };
}

function withoutSignature(signature: XmlElement, document: XmlDocument) {
  const { nodes, root } = document;
  const unsigned = nodes.map((node) => (node === root ? { ...root, children: root.children.slice(0, -1) } : node));
  const content = Buffer.from([...canonicalPieces(unsigned)].join(''));
  return { content, original: originalsOf(document, signature)[0] ?? content };
}
