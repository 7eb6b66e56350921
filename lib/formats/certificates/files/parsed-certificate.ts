import { type KeyObject, X509Certificate } from 'node:crypto';
import { type DerValue, fieldsOf, taggedField } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { fieldsIfAny, readWhole } from '../../asn1/whole-value.ts';
import { readTaggedExtensions } from '../reading/extensions-reader.ts';
import { damagedFile } from './file-refusals.ts';

/** An authority key identifier may also hold a name. */
const MOST_KEY_ID_VALUES = 60;

export interface ParsedCertificate {
  x509: X509Certificate;
  /** Absent if OpenSSL does not know the algorithm, which is no fault in an unrelated certificate. */
  publicKey: KeyObject | undefined;
  subject: Buffer;
  issuer: Buffer;
  serialNumber: string;
  notBefore: number;
  notAfter: number;
  subjectKeyId: string | undefined;
  authorityKeyId: string | undefined;
}

export function parseCertificate(value: DerValue): ParsedCertificate {
  try {
    return readFields(value);
  } catch {
    throw damagedFile();
  }
}

function readFields(value: DerValue): ParsedCertificate {
  const x509 = new X509Certificate(value.bytes);
  const fields = fieldsOf(fieldsOf(value)[0]);
  const [serialNumber, , issuer, , subject] = taggedField(fields, 0) ? fields.slice(1) : fields;
  // Node looks for PEM first, so it could have read a certificate that is nested in this one.
  if (!x509.raw.equals(value.bytes) || !serialNumber || !issuer || !subject) throw damagedFile();
  return {
    x509,
    publicKey: publicKeyOf(x509),
    subject: subject.bytes,
    issuer: issuer.bytes,
    serialNumber: serialNumber.content
      .toString('hex')
      .toUpperCase()
      .replace(/^00(?=.)/, ''),
    notBefore: toEpochSeconds(x509.validFrom),
    notAfter: toEpochSeconds(x509.validTo),
    ...keyIdentifiersIn(taggedField(fields, 3)),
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

function keyIdentifiersIn(field: DerValue | undefined): Pick<ParsedCertificate, 'subjectKeyId' | 'authorityKeyId'> {
  const extensions = readTaggedExtensions(field);
  const [subject, authority] = [oids.subjectKeyId, oids.authorityKeyId].map((oid) => {
    const extension = extensions.get(oid);
    return extension && readWhole(extension.value, MOST_KEY_ID_VALUES);
  });
  return {
    subjectKeyId: subject?.content.toString('hex'),
    authorityKeyId: taggedField(fieldsIfAny(authority), 0)?.content.toString('hex'),
  };
}
