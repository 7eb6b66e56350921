import { id_signedData } from '@peculiar/asn1-cms';
import { BitString, Integer, ObjectIdentifier, Sequence } from 'asn1js';
import { limits } from '../../../basics/limits.ts';
import { type Asn1Node, childrenOf, hasContextTag } from '../../asn1/asn1.ts';
import { decodeFile } from './file-encodings.ts';
import { badFile, fileTooLarge } from './file-refusals.ts';
import { type ParsedCertificate, parseCertificate } from './parsed-certificate.ts';

/** Every distinct certificate in a file, which holds at least one. */
export function certificatesIn(file: Uint8Array): ParsedCertificate[] {
  const values = decodeFile(Buffer.from(file));
  const nodes = values.filter((value) => !isRequest(value) && !isPublicKey(value)).flatMap(unwrapPkcs7);
  if (nodes.length > limits.certificatesInFile) {
    throw fileTooLarge(`holds more than ${limits.certificatesInFile} certificates`);
  }
  if (nodes.length === 0) {
    throw badFile(
      values.some(isRequest)
        ? 'the file is a certificate request (CSR). Give it to the CA, and send the certificate that comes back'
        : 'the file holds no certificate. Send the certificate that the CA issued',
    );
  }
  const certificates = nodes.map(parseCertificate);
  return [...new Map(certificates.map((certificate) => [certificate.x509.fingerprint256, certificate])).values()];
}

/** A request has a version, a subject, a key and attributes, where a certificate has six fields or more. */
function isRequest(value: Asn1Node): boolean {
  const fields = childrenOf(childrenOf(value)[0]);
  return fields[0] instanceof Integer && fields.length === 4 && hasContextTag(fields[3], 0);
}

function isPublicKey(value: Asn1Node): boolean {
  return childrenOf(value)[1] instanceof BitString;
}

/** Walks the tree, because the schema classes would encode each certificate anew. */
function unwrapPkcs7(value: Asn1Node): Asn1Node[] {
  const [contentType, content] = childrenOf(value);
  if (!(contentType instanceof ObjectIdentifier)) return [value];
  if (contentType.getValue() !== id_signedData) return [];
  const [signedData] = childrenOf(content);
  const certificateSet = childrenOf(signedData).find((field) => hasContextTag(field, 0));
  // The other members of the set, attribute certificates, carry context tags.
  return childrenOf(certificateSet).filter((member) => member instanceof Sequence);
}
