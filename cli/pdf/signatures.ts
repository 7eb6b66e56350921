import { createHash, type X509Certificate } from 'node:crypto';
import type { HashName } from '../../lib/basics/algorithms/algorithms.ts';
import { readSignedData } from '../../lib/formats/cms/signed-data.ts';
import { signersOf } from '../../lib/formats/documents/cms/verify.ts';
import { bytesSource, type Source } from '../../lib/formats/pdf/reading/source.ts';
import { digestOfRange, type ExistingSignature, listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';

export interface ReadablePdfSignature {
  fieldName: string;
  /** As the certificate states it, on one line, most specific part first. Trust is not judged. */
  subject: string;
  certificate: X509Certificate;
  hash: HashName;
  /** What the key signed: the hash of the signed attributes. */
  signedDigest: Buffer;
  /** The hash of the signed bytes of the file, as those attributes state it. */
  contentDigest: Buffer;
  /** Where the revision that it signs ends. */
  signedLength: number;
  /** The certificate's key made the signature over the signed attributes. */
  verifies: boolean;
  /** The signed bytes of the file have the message digest that those attributes state. */
  intact: boolean;
  /** Nothing was appended after this signature, not even another signature. */
  coversWholeFile: boolean;
}

export interface UnreadablePdfSignature {
  fieldName: string;
  problem: string;
}

export type PdfSignature = ReadablePdfSignature | UnreadablePdfSignature;

/** The signatures of a PDF in the order of their fields. Document time stamps are left out. */
export async function readPdfSignatures(bytes: Uint8Array): Promise<PdfSignature[]> {
  const file = bytesSource(bytes);
  return listSignatures(file)
    .filter(({ isTimestamp }) => !isTimestamp)
    .map((signature) => {
      try {
        return readSignature(file, signature);
      } catch (error) {
        return { fieldName: signature.fieldName, problem: error instanceof Error ? error.message : String(error) };
      }
    });
}

export function subjectOf(certificate: X509Certificate): string {
  return (certificate.subject ?? '').split('\n').reverse().join(',');
}

function readSignature(file: Source, { fieldName, contents, byteRange }: ExistingSignature): ReadablePdfSignature {
  if (contents.length === 0) throw new Error('it has no contents');
  const [start, gapStart = 0, gapEnd = 0, restLength = 0] = byteRange;
  if (byteRange.length !== 4 || start !== 0 || !byteRange.every((number) => Number.isInteger(number) && number >= 0)) {
    throw new Error('its byte range is malformed');
  }

  const [signer, ...others] = signersOf(readSignedData(contents));
  if (!signer || others.length > 0) throw new Error('it does not have exactly one signer');
  const { signedBytes, contentDigest, verifies } = signer;
  const [certificate, hash] = [signer.certificate.x509, signer.hash.name];
  const end = gapEnd + restLength;
  // A gap that held more than the signature itself would be unsigned content inside a signed file.
  const gapIsSignature =
    file.read(gapStart, gapEnd).toString('latin1').toLowerCase() === `<${contents.toString('hex')}>`;
  return {
    fieldName,
    subject: subjectOf(certificate),
    signedLength: end,
    contentDigest,
    certificate,
    hash,
    signedDigest: createHash(hash).update(signedBytes).digest(),
    verifies,
    intact: gapIsSignature && end <= file.length && digestOfRange(file, byteRange, hash).equals(contentDigest),
    coversWholeFile: gapIsSignature && end === file.length,
  };
}
