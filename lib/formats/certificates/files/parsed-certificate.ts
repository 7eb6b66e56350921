import { type KeyObject, X509Certificate } from 'node:crypto';
import { id_ce_authorityKeyIdentifier, id_ce_subjectKeyIdentifier } from '@peculiar/asn1-x509';
import { ObjectIdentifier } from 'asn1js';
import { type Asn1Node, bytesOf, childrenOf, contentOf, hasContextTag, readNode } from '../../asn1/asn1.ts';
import { damagedFile } from './file-refusals.ts';

/** An authority key identifier may also hold a name. */
const MOST_KEY_ID_VALUES = 60;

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
  const extensions = childrenOf(node).map(childrenOf);
  const [subject, authority] = [id_ce_subjectKeyIdentifier, id_ce_authorityKeyIdentifier].map((oid) => {
    const value = extensions.find(([id]) => id instanceof ObjectIdentifier && id.getValue() === oid)?.at(-1);
    return value && readNode(contentOf(value), MOST_KEY_ID_VALUES);
  });
  const authorityKeyId = childrenOf(authority).find((field) => hasContextTag(field, 0));
  return {
    subjectKeyId: subject && contentOf(subject).toString('hex'),
    authorityKeyId: authorityKeyId && contentOf(authorityKeyId).toString('hex'),
  };
}
