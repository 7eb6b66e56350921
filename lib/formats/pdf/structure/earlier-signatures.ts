import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { fieldsOf } from './fields.ts';

/** Takes a sentence about what is done but probably not wanted. */
export type Warn = (sentence: string) => void;

/** For a change that viewers and EU DSS accept after a signature, and pyHanko does not. */
export function strictValidatorsObject(cause: string): string {
  return `${cause}, so a strict validator such as pyHanko may now distrust an earlier signature, which stays valid`;
}

/** Looks for the two kinds of file in which any appended byte, whoever appends it, affects an earlier signature. */
export function checkEarlierSignatures(pdf: PdfDocument, warn?: Warn): void {
  const { start, trailer, entries } = pdf.xref.newest;
  const isLinearized = (pdf.number(trailer, 'Prev') ?? 0) > start;
  for (const { name, signature } of fieldsOf(pdf)) {
    const [, , restStart = 0, restLength = 0] = pdf.numbers(signature, 'ByteRange');
    const beyondEnd = restStart + restLength - pdf.source.length;
    const which = `the signature ${JSON.stringify(name)}`;
    // Some signers count a line end that they never wrote. Where more is missing, the signature is broken already.
    if (beyondEnd > 0 && beyondEnd <= '\r\n'.length)
      throw badPdf(`the PDF cannot be added to without harm to ${which}, which covers bytes beyond the file's end`);
    // pyHanko takes the two sections of a linearized file for two revisions, and then misjudges what this one covers.
    if (isLinearized && beyondEnd === 0 && !entries.has(signature?.owner?.number ?? 0))
      warn?.(strictValidatorsObject(`the file was linearized around ${which}`));
  }
}
