import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { subjectOf } from '../../lib/formats/verification/judge.ts';
import { digestOfPieces } from '../../lib/formats/verification/model/content.ts';
import { readSignedFile } from '../../lib/formats/verification/read.ts';
import { checkSignature } from '../../lib/formats/verification/steps/signature.ts';

/** What the verifier finds before it asks about trust. `intact` is of the content alone. */
export function readSignatures(file: Uint8Array, content?: Uint8Array) {
  return readSignedFile(bytesSource(file), content && bytesSource(content)).signatures.map((found) => {
    const { format, field, claim, signedLength } = found;
    return {
      format,
      fieldName: field,
      subject: subjectOf(claim?.certificate),
      certificate: claim?.certificate.x509,
      hash: claim?.method.hash,
      signedDigest: claim && digestOfPieces(claim.method.hash, [claim.signedBytes]),
      contentDigest: claim?.contentDigest,
      verifies: checkSignature(found).verifies,
      intact: claim?.contentMatches ?? undefined,
      original: claim?.originals?.()[0],
      coversWholeFile: signedLength === file.length,
    };
  });
}

export const readPdfSignatures = async (file: Uint8Array) => readSignatures(file);
