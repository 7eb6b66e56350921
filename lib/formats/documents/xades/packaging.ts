import { type HashedContent, hashContent, hashSubject, wholeDocument } from '../model/content.ts';
import type { Job } from '../model/draft.ts';
import { unfitDocument } from '../model/refusals.ts';
import { canonicalPieces } from '../xml/canonical.ts';
import { readXml } from '../xml/read.ts';
import { attributeOf, childAt, childrenNamed, findAll, textOf, type XmlElement } from '../xml/tree.ts';
import { BASE64, ds, ENVELOPED, EXCLUSIVE_C14N, isSignature } from './names.ts';

/** The two XPath transforms by which a signature leaves out every other one, as EU DSS writes them. */
const WITHOUT_SIGNATURES = /^(?:\/descendant::[\w.-]+:Signature|not\(ancestor-or-self::[\w.-]+:Signature\))$/;

/** How a signature refers to its content, and where it goes. */
export interface Packaging {
  uri: string;
  transforms: string[];
  /** Of the content after the transforms. */
  content: HashedContent;
  mimeType: string;
  /** The content, if the signature holds it. */
  object?: XmlElement;
  place(signature: string): Buffer;
}

const ANY_BYTES = 'application/octet-stream';
const alone = (signature: string) => Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${signature}`);

export function packagingOf(job: Job, id: string): Packaging {
  if (job.envelope === 'Enveloped') return enveloped(job);
  if (job.envelope === 'Detached') {
    const uri = encodeURIComponent(job.name);
    return { uri, transforms: [], content: hashSubject(job), mimeType: ANY_BYTES, place: alone };
  }
  // In base64 even XML keeps every byte, whatever its encoding.
  const document = wholeDocument(job);
  const object = ds('Object', { Encoding: BASE64, Id: `${id}-content` }, document.toString('base64'));
  const content = hashContent(job.algorithm.hash, [document]);
  return { uri: `#${id}-content`, transforms: [BASE64], content, mimeType: ANY_BYTES, object, place: alone };
}

/** The signature is put into the original text, as the root's last child. Nothing else is written anew. */
function enveloped(job: Job): Packaging {
  const document = wholeDocument(job);
  const { nodes, root, rootEnd } = readXml(document);
  if (isSignature(root) || findAll(root, isSignature).some((signature) => coversRoot(signature, root))) {
    throw unfitDocument('the XML has a signature that another one inside it would break. Sign it as Detached');
  }
  const [before, after] = [document.subarray(0, rootEnd), document.subarray(rootEnd)];
  const hasEndTag = after.toString('latin1', 0, 1) === '<';
  return {
    uri: '',
    transforms: [ENVELOPED, EXCLUSIVE_C14N],
    content: hashContent(job.algorithm.hash, canonicalPieces(nodes)),
    mimeType: 'text/xml',
    place: (signature) =>
      hasEndTag
        ? Buffer.concat([before, Buffer.from(signature), after])
        : Buffer.concat([before, Buffer.from(`>${signature}</${root.name}`), after.subarray(1)]),
  };
}

function coversRoot(signature: XmlElement, root: XmlElement): boolean {
  const rootUris = ['', ...root.attributes.map(({ value }) => `#${value}`)];
  const manifests = childrenNamed(signature, 'Object').flatMap((object) => childrenNamed(object, 'Manifest'));
  const references = [childAt(signature, 'SignedInfo'), ...manifests].flatMap((each) =>
    childrenNamed(each, 'Reference'),
  );
  return references.some((reference) => {
    const uri = attributeOf(reference, 'URI') ?? '';
    const paths = childrenNamed(childAt(reference, 'Transforms'), 'Transform').map((each) => childAt(each, 'XPath'));
    const isLeftOut = paths.some(
      (path) =>
        WITHOUT_SIGNATURES.test(textOf(path).trim()) && (attributeOf(path, 'Filter') ?? 'subtract') === 'subtract',
    );
    return (rootUris.includes(uri) || uri.startsWith('#xpointer')) && !isLeftOut;
  });
}
