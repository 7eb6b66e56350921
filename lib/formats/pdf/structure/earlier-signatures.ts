import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { fieldsOf } from './fields.ts';

/** Refuses the two rare kinds of file in which any appended byte, whoever appends it, spoils an earlier signature. */
export function checkEarlierSignatures(pdf: PdfDocument): void {
  const { start, trailer, entries } = pdf.xref.newest;
  const isLinearized = (pdf.number(trailer, 'Prev') ?? 0) > start;
  for (const { name, signature } of fieldsOf(pdf)) {
    const [, , restStart = 0, restLength = 0] = pdf.numbers(signature, 'ByteRange');
    const beyondEnd = restStart + restLength - pdf.source.length;
    const harm = `the PDF cannot be added to without harm to the signature ${JSON.stringify(name)}`;
    // Some signers count a line end that they never wrote. Where more is missing, the signature is broken already.
    if (beyondEnd > 0 && beyondEnd <= '\r\n'.length) throw badPdf(`${harm}, which covers bytes beyond the file's end`);
    // pyHanko takes the two sections of a linearized file for two revisions, and then misjudges what this one covers.
    if (isLinearized && beyondEnd === 0 && !entries.has(signature?.owner?.number ?? 0))
      throw badPdf(`${harm}: the file was linearized around it, and some validators would then distrust it`);
  }
}
