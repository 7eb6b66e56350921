import { limits } from '../../../basics/limits.ts';
import { TAG } from '../../asn1/der.ts';
import { type DerValue, oidOf, taggedField } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { fieldsIfAny } from '../../asn1/whole-value.ts';
import { decodeFile } from './file-encodings.ts';
import { badFile, fileTooLarge } from './file-refusals.ts';
import { type ParsedCertificate, parseCertificate } from './parsed-certificate.ts';

/** Every distinct certificate in a file, which holds at least one. */
export function certificatesIn(file: Uint8Array): ParsedCertificate[] {
  const values = decodeFile(Buffer.from(file));
  const found = values.filter((value) => !isRequest(value) && !isPublicKey(value)).flatMap(unwrapPkcs7);
  if (found.length > limits.certificatesInFile) {
    throw fileTooLarge(`holds more than ${limits.certificatesInFile} certificates`);
  }
  if (found.length === 0) {
    throw badFile(
      values.some(isRequest)
        ? 'the file is a certificate request (CSR). Give it to the CA, and send the certificate that comes back'
        : 'the file holds no certificate. Send the certificate that the CA issued',
    );
  }
  const certificates = found.map(parseCertificate);
  return [...new Map(certificates.map((certificate) => [certificate.x509.fingerprint256, certificate])).values()];
}

/** A request has a version, a subject, a key and attributes, where a certificate has six fields or more. */
function isRequest(value: DerValue): boolean {
  const fields = fieldsIfAny(fieldsIfAny(value)[0]);
  return fields.length === 4 && fields[0]?.tag === TAG.integer && fields[3] === taggedField(fields, 0);
}

function isPublicKey(value: DerValue): boolean {
  return fieldsIfAny(value)[1]?.tag === TAG.bits;
}

function unwrapPkcs7(value: DerValue): DerValue[] {
  const [contentType, content] = fieldsIfAny(value);
  if (contentType?.tag !== TAG.oid) return [value];
  if (oidOf(contentType) !== oids.signedData) return [];
  const [signedData] = fieldsIfAny(content);
  // The other members of the set, attribute certificates, carry context tags.
  return fieldsIfAny(taggedField(fieldsIfAny(signedData), 0)).filter(({ tag }) => tag === TAG.sequence);
}
