import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import { XADES_132, XADES_141 } from '../../documents/xades/names.ts';
import { childAt, childrenNamed, findAll, isElement, localName, type XmlElement } from '../../documents/xml/tree.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { digestOfPieces } from '../model/content.ts';
import type { FoundStamp } from '../model/found.ts';
import { Obstacle } from '../model/problems.ts';
import { hashIn } from './algorithms.ts';
import { allAt, bytesIn, type IndexedXml } from './document.ts';
import type { Reference } from './references.ts';
import { canonicalize } from './selection.ts';

export function dataIn(root: XmlElement): ValidationData {
  const all = (...names: string[]) => findAll(root, (element) => names.includes(localName(element))).map(bytesIn);
  return {
    certificates: all('X509Certificate', 'EncapsulatedX509Certificate'),
    crls: all('X509CRL', 'EncapsulatedCRLValue'),
    ocspResponses: all('EncapsulatedOCSPValue'),
  };
}

/** Those that the signed properties name, with the signer's first. Undefined if they name none. */
export function certificatesNamedIn(properties: XmlElement | undefined, pool: CertificateFacts[]) {
  const digests = ['SigningCertificateV2', 'SigningCertificate'].flatMap((name) =>
    allAt(properties, 'SignedSignatureProperties', name, 'Cert', 'CertDigest'),
  );
  const named = digests.flatMap((digest) =>
    pool.filter(({ der }) => digestOfPieces(hashIn(digest), [der]).equals(bytesIn(childAt(digest, 'DigestValue')))),
  );
  return digests.length > 0 ? named : undefined;
}

/** ETSI EN 319 132-1, sections 5.3 and 5.5.2. `references` is absent unless each could be followed. */
export function stampsOf(signature: XmlElement, xml: IndexedXml, references: Reference[] | undefined): FoundStamp[] {
  const path = ['Object', 'QualifyingProperties', 'UnsignedProperties', 'UnsignedSignatureProperties'];
  const properties = allAt(signature, ...path).flatMap(({ children }) => children.filter(isElement));
  const stamps: FoundStamp[] = [];
  for (const [place, property] of properties.entries()) {
    const isArchive = localName(property) === 'ArchiveTimeStamp';
    if (!isArchive && localName(property) !== 'SignatureTimeStamp') continue;
    function imprint(hash: string): Buffer {
      const method = childAt(property, 'CanonicalizationMethod');
      const canonical = (top: XmlElement) => canonicalize({ xml, top, hasComments: true }, method);
      if (!isArchive) return digestOfPieces(hash, ...childrenNamed(signature, 'SignatureValue').map(canonical));
      const isOlder = property.namespace !== XADES_141;
      if (isOlder && (property.namespace !== XADES_132 || childAt(property, 'Include')))
        throw new Obstacle('unsupported', 'it is of a kind that lists what it covers, or older than 1.3.2');
      if (!references) throw new Obstacle('unsupported', 'it covers something that could not be followed');
      // XAdES 1.3.2, section 7.7.1, does not repeat an object that a reference has brought in.
      const omitted = new Set(isOlder ? references.map(({ selection }) => selection?.top) : []);
      const isCovered = (object: XmlElement) => !childAt(object, 'QualifyingProperties') && !omitted.has(object);
      const covered = [
        ...['SignedInfo', 'SignatureValue', 'KeyInfo'].flatMap((name) => childrenNamed(signature, name)),
        ...properties.slice(0, place),
        ...childrenNamed(signature, 'Object').filter(isCovered),
      ];
      return digestOfPieces(hash, ...references.map(({ pieces }) => pieces()), ...covered.map(canonical));
    }
    const count = stamps.length;
    const covers = (earlier: FoundStamp) => isArchive && stamps.indexOf(earlier) < count;
    for (const token of childrenNamed(property, 'EncapsulatedTimeStamp').map(bytesIn)) {
      stamps.push({ token, isArchive, imprint, covers });
    }
  }
  return stamps;
}
