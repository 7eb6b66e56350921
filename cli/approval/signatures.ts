import type { X509Certificate } from 'node:crypto';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { subjectOf } from '../../lib/formats/verification/judge.ts';
import { digestOfPieces } from '../../lib/formats/verification/model/content.ts';
import type { FoundSignature } from '../../lib/formats/verification/model/found.ts';
import { problemOf } from '../../lib/formats/verification/model/problems.ts';
import { readSignedFile } from '../../lib/formats/verification/read.ts';
import { checkSignature } from '../../lib/formats/verification/steps/signature.ts';
import { misuse } from '../terminal/failure.ts';

/** A signature as far as the verifier judges it without trust. */
export interface Signature {
  /** In a PDF its field, and otherwise its format and number. */
  field: string;
  subject?: string | undefined;
  /** Why it is no sound signature of its document. A detached document that was not given is no fault. */
  fault: string | undefined;
  /** Absent if it cannot be read. */
  signed?: Signed;
  /** Of a PDF: where the revision that it signs ends. */
  signedLength: number;
}

export interface Signed {
  certificate: X509Certificate;
  /** What the key signed, and what the audit trail records. */
  digest: Buffer;
  /** The hash of the content, as the signature states it. */
  contentDigest: Buffer;
  /** What the document may have been before. None if it is detached. */
  originals: Buffer[];
}

/** Later changes to a PDF are judged apart, and more strictly than a signature asks for. */
const NO_FAULTS = ['content-missing', 'later-change', 'forbidden-change'];

const asCause = (sentence: string) => `${sentence.charAt(0).toLowerCase()}${sentence.slice(1, -1)}`;

/** `unsigned` names a part of the file that no signature covers. */
export function signaturesIn(file: Buffer): { signatures: Signature[]; unsigned: string | undefined } {
  try {
    const { signatures, problems } = readSignedFile(bytesSource(file));
    return { signatures: signatures.map(summaryOf), unsigned: problems[0] && asCause(problems[0].message) };
  } catch (error) {
    throw misuse(`The signed file cannot be read: ${asCause(problemOf(error).message)}.`);
  }
}

function summaryOf(found: FoundSignature, place: number): Signature {
  const { format, field = `${format} ${place + 1}`, claim, signedLength = 0 } = found;
  const problem = [...checkSignature(found).problems, ...found.problems].find(({ code }) => !NO_FAULTS.includes(code));
  const summary = {
    field,
    signedLength,
    subject: subjectOf(claim?.certificate),
    fault: problem && asCause(problem.message),
  };
  if (!claim?.method.hash || !claim.contentDigest) return summary;
  const { certificate, signedBytes, contentDigest } = claim;
  const digest = digestOfPieces(claim.method.hash, [signedBytes]);
  return {
    ...summary,
    signed: { certificate: certificate.x509, digest, contentDigest, originals: claim.originals?.() ?? [] },
  };
}
