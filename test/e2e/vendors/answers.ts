import { X509Certificate } from 'node:crypto';
import { type TestDocument, verifies } from '../../support/documents.ts';

export const certificateFrom = (base64: string) => new X509Certificate(Buffer.from(base64, 'base64'));

/** Whether there is one signature for each document, in their order. */
export function allVerify(certificate: X509Certificate, documents: TestDocument[], signatures: string[]) {
  return (
    signatures.length === documents.length &&
    documents.every((document, place) => verifies(certificate, document, signatures[place] ?? ''))
  );
}
