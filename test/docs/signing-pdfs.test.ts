import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { listSignatures } from '../../lib/pdf/signatures.ts';
import { bytesSource } from '../../lib/pdf/source.ts';
import { sample } from '../cli/command-line.ts';
import { fieldIn } from '../pdf/engine.ts';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

it('signing-pdfs.md shows, places and certifies', async () => {
  const prepare = (folder: string) => {
    mkdirSync(join(folder, 'docs'), { recursive: true });
    writeFileSync(join(folder, 'docs/sample.pdf'), sample);
    mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
    symlinkSync(
      fileURLToPath(new URL('../../cli/kms-csc.js', import.meta.url)),
      join(folder, 'node_modules/.bin/kms-csc'),
    );
  };
  const { folder } = await runPage('docs/signing-pdfs.md', { prepare, env: { npm_config_offline: 'true' } });
  const [visible, placed, certified] = ['visible', 'placed', 'certified'].map((name) =>
    readFileSync(join(folder, `${name}.pdf`)),
  );
  const { pdf, dict } = fieldIn(placed);
  expect(visible.includes('+DejaVuSans')).toBe(true);
  expect(pdf.numbers(dict, 'Rect')).toEqual([72, 72, 332, 142]);
  expect(listSignatures(bytesSource(certified))).toMatchObject([{ docMdp: 2 }]);
});
