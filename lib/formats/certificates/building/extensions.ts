import { sha256 } from '../../../basics/encoding.ts';
import * as der from '../../asn1/der.ts';
import { bitsOf, fieldsOf, readDer } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';

// The extensions of RFC 5280 that we write, each as a whole `Extension` in DER.

export type CertificateRole = 'signer' | 'authority' | 'timestamping';

/** Where a validator fetches what it needs to check a certificate. */
export interface IssuerAddresses {
  certificate: string;
  crl: string;
}

/** Each starts with the number of unused bits. */
const DIGITAL_SIGNATURE_AND_NON_REPUDIATION = Uint8Array.of(6, 0b1100_0000);
const CERTIFICATE_AND_CRL_SIGNING = Uint8Array.of(1, 0b0000_0110);

export function extension(id: string, value: Uint8Array, { critical = false } = {}): Buffer {
  return der.sequence(der.oid(id), critical ? der.boolean(true) : undefined, der.octets(value));
}

export function basicConstraints(role: CertificateRole): Buffer {
  const isAuthority = role === 'authority' ? der.boolean(true) : undefined;
  return extension(oids.basicConstraints, der.sequence(isAuthority), { critical: true });
}

export function keyUsage(role: CertificateRole): Buffer {
  const usages = role === 'authority' ? CERTIFICATE_AND_CRL_SIGNING : DIGITAL_SIGNATURE_AND_NON_REPUDIATION;
  return extension(oids.keyUsage, der.tlv(der.TAG.bits, usages), { critical: true });
}

/** RFC 3161 wants this purpose alone, and marked critical. */
export function timeStampingOnly(): Buffer {
  return extension(oids.extendedKeyUsage, der.sequence(der.oid(oids.timeStamping)), { critical: true });
}

/** RFC 9608: tells validators not to look for a CRL. */
export function noRevocationAvailable(): Buffer {
  return extension(oids.noRevocationAvailable, der.NULL);
}

export function crlDistributionPoint(url: string): Buffer {
  return extension(oids.crlDistributionPoints, der.sequence(der.sequence(der.tagged(0, der.tagged(0, uri(url))))));
}

export function issuerCertificateAddress(url: string): Buffer {
  return extension(oids.authorityInfoAccess, der.sequence(der.sequence(der.oid(oids.issuerAccess), uri(url))));
}

export function certificatePolicy(policy: string): Buffer {
  return extension(oids.certificatePolicies, der.sequence(der.sequence(der.oid(policy))));
}

export function subjectKeyIdentifier(publicKey: Uint8Array): Buffer {
  return extension(oids.subjectKeyId, der.octets(keyIdentifierOf(publicKey)));
}

export function authorityKeyIdentifier(publicKey: Uint8Array): Buffer {
  return extension(oids.authorityKeyId, der.sequence(der.tlv(der.TAG.context, keyIdentifierOf(publicKey))));
}

/** The first method of RFC 7093. */
function keyIdentifierOf(publicKey: Uint8Array): Buffer {
  return sha256(bitsOf(fieldsOf(readDer(publicKey))[1])).subarray(0, 20);
}

function uri(url: string): Buffer {
  return der.retag(der.TAG.context + 6, der.ia5(url));
}
