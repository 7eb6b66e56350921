import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { fieldIn } from '../pdf/engine.ts';
import { drawingIn } from '../pdf/showing.ts';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

it('pdfs.md shows, places and certifies', async () => {
  const { folder } = await runPage('docs/signing/pdfs.md');
  const [visible, placed, certified] = ['visible', 'placed', 'certified'].map((name) =>
    readFileSync(join(folder, `${name}.pdf`)),
  );
  const { pdf, dict } = fieldIn(placed);
  expect(visible.includes('+DejaVuSans')).toBe(true);
  expect(drawingIn(readFileSync(join(folder, 'twice.pdf')), 'Signature2').lines[0]).toBe('Firmado por');
  expect(pdf.numbers(dict, 'Rect')).toEqual([72, 72, 332, 142]);
  expect(listSignatures(bytesSource(certified))).toMatchObject([{ docMdp: 2 }]);
});
