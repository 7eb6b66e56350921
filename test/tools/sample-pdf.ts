import { PDF } from '@libpdf/core';

export const SAMPLE_TEXT = 'Sample contract';

/** One page. Its text is stored uncompressed, so that a test can change it in place. */
export async function samplePdf({ text = SAMPLE_TEXT, xrefStream = false } = {}): Promise<Uint8Array> {
  const pdf = PDF.create();
  pdf.addPage({ size: 'a4' }).drawText(text, { x: 72, y: 760, size: 18 });
  return pdf.save({ useXRefStream: xrefStream, compressStreams: false });
}

/** A copy of a sample, signed or not, that is still a sound PDF but says something else. */
export function withChangedText(pdf: Uint8Array, text = SAMPLE_TEXT): Uint8Array {
  const copy = Buffer.from(pdf);
  const hex = (plain: string) => Buffer.from(plain).toString('hex').toUpperCase();
  const changed = 'X'.repeat(text.length);
  const [from, to] = copy.includes(text) ? [text, changed] : [hex(text), hex(changed)];
  if (!copy.includes(from)) throw new Error(`The PDF does not hold the text "${text}"`);
  copy.write(to, copy.indexOf(from));
  return copy;
}
