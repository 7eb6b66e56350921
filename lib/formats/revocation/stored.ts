import { MalformedDer } from '../asn1/der-reader.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { readCrl } from './crl.ts';
import { readOcspResponse } from './ocsp.ts';
import { UselessAnswer } from './statement.ts';
import type { Statement } from './types.ts';

export interface StoredAnswers {
  ocspResponses: Uint8Array[];
  crls: Uint8Array[];
}

/** Whether the answers that a document holds speak of this certificate, and none has it revoked by `time`. */
export function wasGoodAt(
  time: Date,
  certificate: CertificateFacts,
  issuer: CertificateFacts,
  { ocspResponses, crls }: StoredAnswers,
): boolean {
  const statements = [
    ...usable(ocspResponses, (file) => readOcspResponse(file, certificate, issuer, { isStored: true })),
    ...usable(crls, (file) => readCrl(file, issuer).statementOn(certificate)),
  ];
  return statements.length > 0 && statements.every(({ revocation }) => !revocation || revocation.time > time);
}

/** Most of a document's answers are about other certificates. */
function usable(files: Uint8Array[], read: (file: Buffer) => Statement): Statement[] {
  return files.flatMap((file) => {
    try {
      return [read(Buffer.from(file))];
    } catch (error) {
      if (error instanceof UselessAnswer || error instanceof MalformedDer) return [];
      throw error;
    }
  });
}
