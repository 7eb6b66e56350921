import { randomBytes } from 'node:crypto';
import * as der from '../../asn1/der.ts';
import { parseName } from '../names/parse-name.ts';
import * as extensions from './extensions.ts';
import { checkedSignature, encodeAlgorithm, type Signer } from './signer.ts';

export const DAY_MS = 86_400_000;
const CLOCK_SKEW_MS = 5 * 60_000;
const VERSION_3 = 2;

export interface CertificateTemplate {
  /** RFC 4514. */
  subject: string;
  /** SubjectPublicKeyInfo, in DER. */
  publicKey: Uint8Array;
  role: extensions.CertificateRole;
  /** By default a few minutes ago, for validators whose clock is behind. */
  notBefore?: Date;
  notAfter: Date;
  /** Without them, the certificate says that nobody publishes a CRL for it. */
  addresses?: extensions.IssuerAddresses;
  /** The OID of a certificate policy. */
  policy?: string;
}

export interface Issuer extends Signer {
  /** RFC 4514. */
  name: string;
}

export async function buildCertificate(template: CertificateTemplate, issuer: Issuer): Promise<Uint8Array> {
  const { notBefore = new Date(Date.now() - CLOCK_SKEW_MS), notAfter } = template;
  return signedBy(
    issuer,
    der.sequence(
      der.tagged(0, der.integer(VERSION_3)),
      randomSerialNumber(),
      encodeAlgorithm(issuer),
      parseName(issuer.name),
      der.sequence(der.time(notBefore), der.time(notAfter)),
      parseName(template.subject),
      template.publicKey,
      der.tagged(3, der.sequence(...extensionsOf(template, issuer))),
    ),
  );
}

function extensionsOf({ role, publicKey, addresses, policy }: CertificateTemplate, issuer: Issuer): Buffer[] {
  const list = [extensions.basicConstraints(role), extensions.keyUsage(role)];
  if (role === 'timestamping') list.push(extensions.timeStampingOnly());
  if (addresses) {
    list.push(extensions.crlDistributionPoint(addresses.crl));
    list.push(extensions.issuerCertificateAddress(addresses.certificate));
  } else if (role !== 'authority') {
    list.push(extensions.noRevocationAvailable());
  }
  if (policy) list.push(extensions.certificatePolicy(policy));
  return [...list, extensions.subjectKeyIdentifier(publicKey), extensions.authorityKeyIdentifier(issuer.publicKey)];
}

/** Certificates and CRLs share this outer shape. */
export async function signedBy(issuer: Issuer, content: Uint8Array): Promise<Buffer> {
  return der.sequence(content, encodeAlgorithm(issuer), der.bits(await checkedSignature(issuer, content)));
}

/**
 * The fixed first byte keeps the integer positive and its encoding minimal. It has 24 decimal digits, since with more
 * a signed UBL document fails its schema in libxml2.
 */
function randomSerialNumber(): Buffer {
  return der.tlv(der.TAG.integer, Uint8Array.of(0x40), randomBytes(9));
}
