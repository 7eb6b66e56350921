import { sha256 } from '../../basics/encoding.ts';
import * as der from '../asn1/der.ts';
import { oids } from '../asn1/oids.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';

const DIRECTORY_NAME = 4;

export function attribute(oid: string, value: Uint8Array): Buffer {
  return der.sequence(der.oid(oid), der.set(value));
}

/** An attribute for each OID that has a value. */
export function attributesOf(values: Record<string, Uint8Array | '' | undefined>): Buffer[] {
  return Object.entries(values).flatMap(([oid, value]) => (value ? [attribute(oid, value)] : []));
}

/** What every signature of ours signs: its content's type and digest, and its own certificate. */
export function bindingAttributes(signer: CertificateFacts, contentType: string, digest: Buffer): Buffer[] {
  const certificateId = der.sequence(der.octets(sha256(signer.der)), issuerSerial(signer));
  return [
    attribute(oids.contentType, der.oid(contentType)),
    attribute(oids.messageDigest, der.octets(digest)),
    attribute(oids.signingCertificateV2, der.sequence(der.sequence(certificateId))),
  ];
}

/** How a signed attribute names the certificate, beside its hash (RFC 5035). */
export function issuerSerial({ issuer, serial }: CertificateFacts): Buffer {
  return der.sequence(der.sequence(der.tagged(DIRECTORY_NAME, issuer)), serial);
}
