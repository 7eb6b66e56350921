import { type DigestAlgorithm, type PDF, PdfString } from '@libpdf/core';
import { defaultAlgorithm, type HashName, type KeySpecName } from '../../lib/algorithms/algorithms.ts';
import { openForSigning } from './document.ts';

const digestNames: Record<HashName, DigestAlgorithm> = { sha256: 'SHA-256', sha384: 'SHA-384', sha512: 'SHA-512' };

/** The signature value, the signed attributes and the framing of a CMS structure, with room to spare. */
const CMS_OVERHEAD_BYTES = 2048;

export interface SignatureRequest {
  certificate: Uint8Array;
  issuers: Uint8Array[];
  keySpec: KeySpecName;
  reason?: string | undefined;
  location?: string | undefined;
}

export interface PreparedPdf {
  /** The bytes whose hash the key must sign. */
  signedAttributes: Uint8Array;
  embed(signature: Uint8Array): Promise<Uint8Array>;
}

/** Runs LibPDF's signing up to the moment when it asks for the signature, and holds it there. */
export async function preparePdf(bytes: Uint8Array, request: SignatureRequest): Promise<PreparedPdf> {
  const { certificate, issuers, keySpec, reason, location } = request;
  const { scheme, hash } = defaultAlgorithm(keySpec);
  const pdf = await openForSigning(bytes);
  const fieldName = unusedFieldName(pdf);
  interceptSaving(pdf, bytes, () => writeAsHexStrings(pdf, fieldName, { Reason: reason, Location: location }));

  return new Promise((prepared, failed) => {
    const signing = pdf.sign({
      level: 'B-B',
      fieldName,
      digestAlgorithm: digestNames[hash.name],
      // The leaf counts three times, as a bound for the two further copies of its issuer's name.
      estimatedSize: issuers.reduce((sum, { length }) => sum + length, 3 * certificate.length + CMS_OVERHEAD_BYTES),
      signer: {
        certificate,
        certificateChain: issuers,
        keyType: scheme === 'ecdsa' ? 'EC' : 'RSA',
        signatureAlgorithm: scheme === 'ecdsa' ? 'ECDSA' : 'RSASSA-PKCS1-v1_5',
        sign: (signedAttributes) =>
          new Promise((resume) => {
            prepared({
              signedAttributes,
              async embed(signature) {
                resume(signature);
                return (await signing).bytes;
              },
            });
          }),
      },
    });
    signing.catch(failed);
  });
}

/**
 * LibPDF saves, hashes, signs, reloads and saves again. Its first save is the only moment at which the signature
 * dictionary exists and nothing is hashed yet. The last two steps serve only the levels above B-B, and are left out
 * so that no parser can fail once the approval is spent.
 */
function interceptSaving(pdf: PDF, original: Uint8Array, beforeSave: () => void): void {
  const save = pdf.save.bind(pdf);
  pdf.save = async (options) => {
    beforeSave();
    const appends = pdf.canSaveIncrementally() === null;
    const updated = await save(options);
    // The parser may have been given a copy with narrower cross-reference streams.
    if (appends) updated.set(original);
    return updated;
  };
  pdf.reload = async (signed) => {
    pdf.save = async () => signed;
  };
}

/** Left to choose, LibPDF takes over the first empty signature field, which may be meant for another party. */
function unusedFieldName(pdf: PDF): string {
  const names = new Set(
    pdf
      .getForm()
      ?.getFields()
      .map(({ name }) => name.split('.')[0]),
  );
  let number = 1;
  while (names.has(`Signature${number}`)) number++;
  return `Signature${number}`;
}

/** LibPDF's own `reason` and `location` come out escaped twice, and can be mistaken for its placeholders. */
function writeAsHexStrings(pdf: PDF, fieldName: string, entries: Record<string, string | undefined>): void {
  const signature = pdf.getForm()?.getSignatureField(fieldName)?.getSignatureDict();
  if (!signature) throw new Error('the signature field could not be added');
  for (const [key, text] of Object.entries(entries)) {
    if (text) signature.set(key, PdfString.fromBytes(PdfString.fromString(text).bytes));
  }
}
