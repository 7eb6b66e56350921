import { createHash } from 'node:crypto';
import * as der from '../asn1/der.ts';
import { type DerValue, fieldsOf, octetsOf, oidOf, required } from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { hashOfIdentifier, verifiesWith } from '../certificates/checking/verify-signature.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { identifies } from '../cms/signer-info.ts';
import { badToken } from './bad-token.ts';

type Attributes = Map<string, DerValue | undefined>;

/** The certificate whose key signed `content`. A token lists its certificates in any order. */
export function verifiedSigner(
  signerInfo: DerValue | undefined,
  content: Buffer,
  certificates: CertificateFacts[],
): CertificateFacts {
  const [, id, digestAlgorithm, signed, algorithm, signature] = fieldsOf(signerInfo);
  const candidates = certificates.filter((certificate) => identifies(required(id), certificate));
  if (candidates.length === 0) throw badToken("it does not hold its signer's certificate");
  const hash = hashOfIdentifier(digestAlgorithm);
  if (!hash) throw badToken('it is signed with another hash than SHA-256, SHA-384 or SHA-512');

  const list = fieldsOf(required(signed, der.TAG.constructedContext));
  const attributes = new Map(list.map(fieldsOf).map(([type, values]) => [oidOf(type), fieldsOf(values)[0]]));
  const unit = candidates.find((certificate) => isNamedIn(attributes, certificate));
  if (!unit) throw badToken("its signing-certificate attribute does not name its signer's certificate");

  // Some services leave the attributes unsorted, and sign them either as they stand or sorted.
  const parts = list.map(({ bytes }) => bytes);
  const forms = [der.tlv(der.TAG.set, ...parts), der.set(...parts)];
  const isSound =
    oidOf(attributes.get(oids.contentType)) === oids.timestampInfo &&
    octetsOf(attributes.get(oids.messageDigest)).equals(createHash(hash.name).update(content).digest()) &&
    forms.some((form) => verifiesWith(unit, algorithm, form, octetsOf(signature), hash));
  if (!isSound) throw badToken('its signature does not verify');
  return unit;
}

/** The attribute has an older form, with SHA-1, and that of RFC 5816. Each one that is there must agree. */
function isNamedIn(attributes: Attributes, certificate: CertificateFacts): boolean {
  const present = [oids.signingCertificate, oids.signingCertificateV2].filter((type) => attributes.has(type));
  const agrees = (type: string) => {
    const [references] = fieldsOf(attributes.get(type));
    const [first, second] = fieldsOf(fieldsOf(references)[0]);
    const statesHash = first?.tag === der.TAG.sequence;
    const usualHash = type === oids.signingCertificate ? 'sha1' : 'sha256';
    const hash = statesHash ? hashOfIdentifier(first)?.name : usualHash;
    const stated = octetsOf(statesHash ? second : first);
    return hash !== undefined && stated.equals(createHash(hash).update(certificate.der).digest());
  };
  return present.length > 0 && present.every(agrees);
}
