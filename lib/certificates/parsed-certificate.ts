import { type KeyObject, X509Certificate } from 'node:crypto';
import { AsnConvert, AsnParser } from '@peculiar/asn1-schema';
import {
  AuthorityKeyIdentifier,
  Extensions,
  id_ce_authorityKeyIdentifier,
  id_ce_subjectKeyIdentifier,
  SubjectKeyIdentifier,
} from '@peculiar/asn1-x509';
import { type Asn1Node, bytesOf, childrenOf, contentOf, hasContextTag } from './asn1.ts';
import { damagedFile } from './file-refusals.ts';

export interface ParsedCertificate {
  x509: X509Certificate;
  /** Absent if OpenSSL does not know the algorithm, which is no fault in an unrelated certificate. */
  publicKey: KeyObject | undefined;
  subject: Asn1Node;
  issuer: Asn1Node;
  serialNumber: string;
  notBefore: number;
  notAfter: number;
  subjectKeyId: string | undefined;
  authorityKeyId: string | undefined;
}

export function parseCertificate(node: Asn1Node): ParsedCertificate {
  try {
    return readFields(node);
  } catch {
    throw damagedFile();
  }
}

function readFields(node: Asn1Node): ParsedCertificate {
  const der = bytesOf(node);
  const x509 = new X509Certificate(der);
  const fields = childrenOf(childrenOf(node)[0]);
  const [serialNumber, , issuer, , subject] = hasContextTag(fields[0], 0) ? fields.slice(1) : fields;
  // Node looks for PEM first, so it could have read a certificate that is nested in this one.
  if (!x509.raw.equals(der) || !serialNumber || !issuer || !subject) throw damagedFile();
  return {
    x509,
    publicKey: publicKeyOf(x509),
    subject,
    issuer,
    serialNumber: contentOf(serialNumber)
      .toString('hex')
      .toUpperCase()
      .replace(/^00(?=.)/, ''),
    notBefore: toEpochSeconds(x509.validFrom),
    notAfter: toEpochSeconds(x509.validTo),
    ...keyIdentifiersIn(childrenOf(fields.find((field) => hasContextTag(field, 3)))[0]),
  };
}

function publicKeyOf(x509: X509Certificate): KeyObject | undefined {
  try {
    return x509.publicKey;
  } catch {
    return undefined;
  }
}

function toEpochSeconds(time: string): number {
  const milliseconds = Date.parse(time);
  if (Number.isNaN(milliseconds)) throw damagedFile();
  return Math.floor(milliseconds / 1000);
}

function keyIdentifiersIn(node: Asn1Node | undefined): Pick<ParsedCertificate, 'subjectKeyId' | 'authorityKeyId'> {
  const extensions = node ? AsnParser.fromASN(node, Extensions) : [];
  const [subject, authority] = [id_ce_subjectKeyIdentifier, id_ce_authorityKeyIdentifier].map(
    (oid) => extensions.find(({ extnID }) => extnID === oid)?.extnValue,
  );
  const subjectKeyId = subject && AsnConvert.parse(subject, SubjectKeyIdentifier);
  const authorityKeyId = authority && AsnConvert.parse(authority, AuthorityKeyIdentifier).keyIdentifier;
  return {
    subjectKeyId: subjectKeyId && Buffer.from(subjectKeyId.buffer).toString('hex'),
    authorityKeyId: authorityKeyId && Buffer.from(authorityKeyId.buffer).toString('hex'),
  };
}
