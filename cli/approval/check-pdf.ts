import { toBase64 } from '../../lib/basics/encoding.ts';
import { keyFingerprint } from '../../lib/passkeys/fingerprint.ts';
import { type ReadablePdfSignature, readPdfSignatures } from '../pdf/signatures.ts';

/** The digests that a passkey approved, in base64, and the fingerprint of the key that was to sign them. */
export interface Approved {
  hashes: string[];
  signingKey: string;
}

export interface SignatureVerdict {
  field: string;
  subject?: string;
  approved: boolean;
  /** Why it is not the approved one, or what a reader must know although it is. */
  remark?: string;
}

export interface PdfVerdict {
  approved: boolean;
  signatures: SignatureVerdict[];
}

export async function checkPdf(file: Uint8Array, approved: Approved): Promise<PdfVerdict> {
  const found = await readPdfSignatures(file);
  const isSignedToTheEnd = found.some(
    (each) => 'intact' in each && each.intact && each.verifies && each.coversWholeFile,
  );
  const signatures = found.map((signature): SignatureVerdict => {
    const field = signature.fieldName;
    if ('problem' in signature) return { field, approved: false, remark: `it cannot be read: ${signature.problem}` };
    const objection = objectionTo(signature, approved) ?? (isSignedToTheEnd ? undefined : UNSIGNED_END);
    const caution = signature.coversWholeFile ? undefined : LATER_REVISION;
    return { field, subject: signature.subject, approved: !objection, remark: objection ?? caution };
  });
  return { approved: signatures.some((signature) => signature.approved), signatures };
}

// An update that is appended to a PDF can change all that it shows.
const UNSIGNED_END = 'it signs an approved revision, but content that no signature covers was added after it';
const LATER_REVISION = 'a later signature added a revision, which this approval does not cover';

function objectionTo(signature: ReadablePdfSignature, { hashes, signingKey }: Approved): string | undefined {
  if (!signature.intact) return 'the document was changed after it was signed';
  if (!signature.verifies) return 'it does not verify against its certificate';
  if (!hashes.includes(toBase64(signature.signedDigest))) return 'it is intact, but its hash was not approved';
  if (keyFingerprint(signature.certificate.publicKey) !== signingKey) return 'it was made with another key';
  return undefined;
}
