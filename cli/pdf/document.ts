import { PDF, PdfDict, type PdfObject, PdfRef } from '@libpdf/core';
import { Refusal } from '../../lib/basics/errors.ts';
import { withNarrowXrefStreams } from './wide-xref.ts';

/** Readers look this far from either end of a file for its header and its end marker. */
const MARKER_WINDOW = 1024;

export interface SignedField {
  name: string;
  field: PdfDict;
  signature: PdfDict;
}

export function badPdf(cause: string): Refusal {
  return new Refusal('invalid_parameter', cause);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function resolverOf(pdf: PDF): (ref: PdfRef) => PdfObject | null {
  return (ref) => pdf.getObject(ref);
}

/** The parser makes the best of any bytes, so what it would silently patch up is refused first. */
export async function openPdf(bytes: Uint8Array): Promise<PDF> {
  const file = asBuffer(bytes);
  if (file.length === 0) throw badPdf('the file is empty');
  if (!file.subarray(0, MARKER_WINDOW).includes('%PDF-')) throw badPdf('the file is not a PDF');
  const tail = file.subarray(-MARKER_WINDOW);
  const end = tail.lastIndexOf('%%EOF');
  if (end < 0 || tail.includes(' obj', end)) throw badPdf('the PDF is truncated: it does not end in %%EOF');

  const pdf = await load(file).catch((error: Error) => {
    throw badPdf(`the PDF is damaged: ${error.message}`);
  });
  if (pdf.isEncrypted) throw badPdf('the PDF is password-protected: remove the protection first');
  return pdf;
}

async function load(file: Buffer): Promise<PDF> {
  const pdf = await PDF.load(new Uint8Array(file)).catch(() => undefined);
  return pdf && !pdf.recoveredViaBruteForce ? pdf : PDF.load(withNarrowXrefStreams(file));
}

/** Signatures and document time stamps. */
export function signedFields(pdf: PDF): SignedField[] {
  return (pdf.getForm()?.getSignatureFields() ?? []).flatMap((field) => {
    const signature = field.getSignatureDict();
    return signature ? [{ name: field.name, field: field.getDict(), signature }] : [];
  });
}

/** Permission level 1, in a certification or in the lock of a signed field, allows no further change. */
function forbidsChanges(pdf: PDF, { field, signature }: SignedField): boolean {
  const resolve = resolverOf(pdf);
  const transforms = [...(signature.getArray('Reference', resolve) ?? [])].map((item) => {
    const reference = item instanceof PdfRef ? resolve(item) : item;
    return reference instanceof PdfDict ? reference.getDict('TransformParams', resolve) : undefined;
  });
  return [...transforms, field.getDict('Lock', resolve)].some((rules) => rules?.getNumber('P', resolve)?.value === 1);
}

/** Opens a PDF to which a signature can be appended without breaking those that it holds. */
export async function openForSigning(bytes: Uint8Array): Promise<PDF> {
  const pdf = await openPdf(bytes);
  const signed = signedFields(pdf);
  const final = signed.find((field) => forbidsChanges(pdf, field));
  if (final)
    throw badPdf(`the signature ${JSON.stringify(final.name)} certifies the PDF and forbids further signatures`);

  const blocker = pdf.canSaveIncrementally();
  if (blocker && signed.length > 0) {
    const state = pdf.recoveredViaBruteForce ? 'damaged' : blocker;
    throw badPdf(`the PDF is ${state} and would have to be rewritten, which would break the signatures that it holds`);
  }
  // A repair is a guess, and could sign other content than the signer's viewer showed.
  if (pdf.recoveredViaBruteForce) throw badPdf('the PDF is damaged: open it in a viewer, check it and save it again');
  if (pdf.getPageCount() === 0) throw badPdf('the PDF has no pages');
  return pdf;
}
