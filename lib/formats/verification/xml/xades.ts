import { verifiesBy } from '../../certificates/checking/verify-signature.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import { DSIG, isSignature } from '../../documents/xades/names.ts';
import { originalsOf } from '../../documents/xades/placement.ts';
import {
  attributeOf,
  childAt,
  childrenNamed,
  findAll,
  isElement,
  localName,
  textOf,
  type XmlElement,
} from '../../documents/xml/tree.ts';
import type { Source } from '../../pdf/reading/source.ts';
import { allHold, dateOf, type FoundSignature, readableCertificates, type SignedFile } from '../model/found.ts';
import { Obstacle, orProblem, type Problem, problem } from '../model/problems.ts';
import { methodIn } from './algorithms.ts';
import { firstUnsigned } from './coverage.ts';
import { allAt, bytesIn, IndexedXml } from './document.ts';
import { certificatesNamedIn, dataIn, stampsOf } from './properties.ts';
import { follow, isDetached, type Reference } from './references.ts';
import { canonicalize } from './selection.ts';

const PARTS = /^SignedInfo SignatureValue( KeyInfo)?( Object)*$/;

type Read = { found: FoundSignature; references: Reference[] };

interface Context {
  xml: IndexedXml;
  pool: CertificateFacts[];
  detached: Source | undefined;
}

export function readXades(file: Buffer, detached: Source | undefined): SignedFile {
  const xml = new IndexedXml(file);
  const data = dataIn(xml.document.root);
  const context = { xml, detached, pool: readableCertificates(data.certificates) };
  const elements = findAll(xml.document.root, isSignature);
  const all = elements.map((element) =>
    orProblem<Read>(
      () => readSignature(element, context),
      (found) => ({ found: { format: 'XAdES', problems: [found], stamps: [] }, references: [] }),
    ),
  );
  const signatures = all.map(({ found }) => found);
  // What a reference that could not be followed leaves unsigned is not known, and its signature is not valid anyway.
  const isKnown = all.length > 0 && signatures.every(({ claim }) => typeof claim?.contentMatches === 'boolean');
  const signedInfos = elements.flatMap((element) => childrenNamed(element, 'SignedInfo'));
  const references = all.flatMap((each) => each.references);
  const unsigned = isKnown && firstUnsigned(xml, references, signedInfos);
  return { signatures, data, problems: unsigned ? [problem('unsigned-part', `${unsigned} is not signed`)] : [] };
}

function readSignature(signature: XmlElement, context: Context): Read {
  const { xml, pool } = context;
  const parts = signature.children.filter(isElement);
  const [signedInfo, valueElement] = parts;
  const names = parts.map((part) => (part.namespace === DSIG ? localName(part) : '?')).join(' ');
  const canonicalization = childAt(signedInfo, 'CanonicalizationMethod');
  if (!signedInfo || !canonicalization || !PARTS.test(names)) {
    throw new Obstacle('malformed', 'it does not have the parts of an XML signature, each in its place');
  }
  const method = methodIn(signedInfo);
  const value = bytesIn(valueElement);
  const canonical = canonicalize({ xml, top: signedInfo, hasComments: true }, canonicalization);
  const signedBytes = Buffer.from([...canonical].join(''));
  const { references, problems, elements } = followAll(signedInfo, signature, context);

  // Properties count only if this signature signs them, and a certificate in KeyInfo is named if that is signed.
  const signedTops = new Set(references.map(({ selection, isDecoded }) => !isDecoded && selection?.top));
  const isSigned = (element: XmlElement) => signedTops.has(element);
  const properties = allAt(signature, 'Object', 'QualifyingProperties', 'SignedProperties').find(isSigned);
  const inKeyInfo = readableCertificates(allAt(signature, 'KeyInfo', 'X509Data', 'X509Certificate').map(bytesIn));
  const hasSignedKeyInfo = childrenNamed(signature, 'KeyInfo').some(isSigned);
  const named = certificatesNamedIn(properties, pool) ?? (hasSignedKeyInfo ? inKeyInfo : undefined);
  const isSigner = (each: CertificateFacts) => verifiesBy(each, method, signedBytes, value);
  const certificate = [...(named ?? []), ...inKeyInfo].find(isSigner) ?? (named ?? inKeyInfo)[0];
  if (!certificate) throw new Obstacle('malformed', "it does not hold the signer's certificate");

  const ownParts = [properties, ...childrenNamed(signature, 'KeyInfo')];
  const content = references.find(({ selection }) => !selection?.top || !ownParts.includes(selection.top));
  const isComplete = references.length === elements.length;
  if (isComplete && !content) problems.push(problem('malformed', 'it signs no document'));
  const toContent = elements.find(isDetached);
  const found: FoundSignature = {
    format: 'XAdES',
    claim: {
      certificate,
      method,
      signedBytes,
      value,
      namesCertificate: named?.includes(certificate),
      hashes: references.map(({ hash }) => hash),
      contentMatches: allHold([...references.map(({ matches }) => matches), isComplete || null]),
      contentDigest: toContent ? bytesIn(childAt(toContent, 'DigestValue')) : content?.stated,
      originals: toContent || !content ? undefined : () => originalsFor(content, signature, xml),
    },
    problems,
    signedAt: dateOf(textOf(childAt(properties, 'SignedSignatureProperties', 'SigningTime')).trim()),
    stamps: stampsOf(signature, xml, isComplete ? references : undefined),
    warnings: isPartial(references, xml) ? ['It signs only a part of the document.'] : [],
    isCountersignature: !!content?.selection?.top && localName(content.selection.top) === 'SignatureValue',
  };
  return { found, references };
}

function followAll(signedInfo: XmlElement, signature: XmlElement, { xml, detached }: Context) {
  const elements = childrenNamed(signedInfo, 'Reference');
  const documents = new Set(elements.filter(isDetached).map((element) => attributeOf(element, 'URI')));
  const problems: Problem[] = [];
  function followOne(element: XmlElement): Reference {
    if (documents.size > 1 && isDetached(element)) throw new Obstacle('unsupported', 'it signs several documents');
    return follow(element, signature, xml, detached);
  }
  const references = elements.flatMap((element) =>
    orProblem(
      () => [followOne(element)],
      (found) => {
        problems.push(found);
        return [];
      },
    ),
  );
  if (allAt(signature, 'Object', 'Manifest').length > 0) {
    problems.push(problem('unsupported', 'it signs a manifest, whose own references are not checked'));
  }
  return { elements, references, problems };
}

function originalsFor({ selection, pieces }: Reference, signature: XmlElement, { document }: IndexedXml): Buffer[] {
  const signed = Buffer.concat([...pieces()].map((piece) => Buffer.from(piece)));
  return [...(selection?.top ? [] : originalsOf(document, signature)), signed];
}

/** The file can still be valid, if another signature covers the rest. */
function isPartial(references: Reference[], xml: IndexedXml): boolean {
  const tops = references.flatMap(({ selection }) => (selection ? [selection.top ?? xml.document.root] : []));
  const isInSignature = (top: XmlElement) => xml.lineageOf(top).some(isSignature);
  return !tops.includes(xml.document.root) && !tops.every(isInSignature);
}
