import { randomBytes } from 'node:crypto';
import { AsnConvert, OctetString } from '@peculiar/asn1-schema';
import {
  AuthorityKeyIdentifier,
  BasicConstraints,
  Certificate,
  Extension,
  Extensions,
  id_ce_authorityKeyIdentifier,
  id_ce_basicConstraints,
  id_ce_keyUsage,
  id_ce_subjectKeyIdentifier,
  KeyIdentifier,
  KeyUsage,
  KeyUsageFlags,
  SubjectKeyIdentifier,
  SubjectPublicKeyInfo,
  TBSCertificate,
  Validity,
  Version,
} from '@peculiar/asn1-x509';
import { Null } from 'asn1js';
import { sha256 } from '../basics/encoding.ts';
import { toArrayBuffer } from './asn1.ts';
import { parseName } from './parse-name.ts';
import { algorithmIdentifierOf, type Signer, signStructure } from './signer.ts';

export const DAY_MS = 86_400_000;
const CLOCK_SKEW_MS = 5 * 60_000;
const NO_REVOCATION_AVAILABLE_OID = '2.5.29.56';

export interface CertificateTemplate {
  /** RFC 4514. */
  subject: string;
  /** SubjectPublicKeyInfo, in DER. */
  publicKey: Uint8Array;
  role: 'signer' | 'authority';
  /** By default a few minutes ago, for validators whose clock is behind. */
  notBefore?: Date;
  notAfter: Date;
}

export interface Issuer extends Signer {
  /** RFC 4514. */
  name: string;
}

export async function buildCertificate(template: CertificateTemplate, issuer: Issuer): Promise<Uint8Array> {
  const { notBefore = new Date(Date.now() - CLOCK_SKEW_MS), notAfter } = template;
  const tbsCertificate = new TBSCertificate({
    version: Version.v3,
    serialNumber: randomSerialNumber(),
    signature: algorithmIdentifierOf(issuer),
    issuer: parseName(issuer.name),
    validity: new Validity({ notBefore, notAfter }),
    subject: parseName(template.subject),
    subjectPublicKeyInfo: AsnConvert.parse(template.publicKey, SubjectPublicKeyInfo),
    extensions: new Extensions([
      ...roleExtensions(template.role),
      extension(id_ce_subjectKeyIdentifier, new SubjectKeyIdentifier(keyIdentifierOf(template.publicKey))),
      extension(
        id_ce_authorityKeyIdentifier,
        new AuthorityKeyIdentifier({ keyIdentifier: new KeyIdentifier(keyIdentifierOf(issuer.publicKey)) }),
      ),
    ]),
  });
  const certificate = new Certificate({
    tbsCertificate,
    signatureAlgorithm: tbsCertificate.signature,
    signatureValue: await signStructure(issuer, tbsCertificate),
  });
  return new Uint8Array(AsnConvert.serialize(certificate));
}

function roleExtensions(role: CertificateTemplate['role']): Extension[] {
  const cA = role === 'authority';
  const usages = cA
    ? KeyUsageFlags.keyCertSign | KeyUsageFlags.cRLSign
    : KeyUsageFlags.digitalSignature | KeyUsageFlags.nonRepudiation;
  return [
    extension(id_ce_basicConstraints, new BasicConstraints({ cA }), { critical: true }),
    extension(id_ce_keyUsage, new KeyUsage(usages), { critical: true }),
    // Nobody publishes a CRL for these certificates, and RFC 9608 tells validators not to look for one.
    ...(cA ? [] : [extension(NO_REVOCATION_AVAILABLE_OID, new Null())]),
  ];
}

function extension(extnID: string, value: object, { critical = false } = {}): Extension {
  return new Extension({ extnID, critical, extnValue: new OctetString(AsnConvert.serialize(value)) });
}

/** The first method of RFC 7093. */
function keyIdentifierOf(publicKey: Uint8Array): ArrayBuffer {
  const { subjectPublicKey } = AsnConvert.parse(publicKey, SubjectPublicKeyInfo);
  return toArrayBuffer(sha256(new Uint8Array(subjectPublicKey)).subarray(0, 20));
}

/** The fixed first byte keeps the integer positive and its encoding minimal. */
function randomSerialNumber(): ArrayBuffer {
  return toArrayBuffer(Uint8Array.of(0x40, ...randomBytes(16)));
}
