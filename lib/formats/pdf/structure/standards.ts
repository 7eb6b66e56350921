import { isRefusal } from '../../../basics/errors.ts';
import { charge } from '../../../basics/work-budget.ts';
import type { PdfDocument } from '../reading/document.ts';

/** Which parts of PDF/A and PDF/UA a file says that it conforms to, such as 1 for PDF/A-1b. */
export interface Standards {
  pdfA: number | undefined;
  pdfUA: number | undefined;
}

export function standardsOf(pdf: PdfDocument): Standards {
  const metadata = metadataOf(pdf);
  // Both standards prescribe the prefix. XMP lets a property be an attribute or an element.
  const partOf = (prefix: string) =>
    Number(new RegExp(`${prefix}:part(?:\\s{0,99}=\\s{0,99}["']|[^<>]{0,199}>)\\s{0,99}(\\d)`).exec(metadata)?.[1]) ||
    undefined;
  return { pdfA: partOf('pdfaid'), pdfUA: partOf('pdfuaid') };
}

function metadataOf(pdf: PdfDocument): string {
  try {
    const bytes = pdf.data(pdf.get(pdf.catalog, 'Metadata'));
    charge('slowByte', bytes.length);
    // Without its zeros, what matters of UTF-16 reads like UTF-8.
    return Buffer.from(bytes.includes(0) ? bytes.filter(Boolean) : bytes).toString('latin1');
  } catch (error) {
    // Metadata that is missing or cannot be read claims nothing, and is no reason not to sign.
    if (isRefusal(error, 'invalid_parameter')) return '';
    throw error;
  }
}
