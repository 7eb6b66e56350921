import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { useTerminal } from '../support/doc-commands.ts';
import { readPdfSignatures } from '../support/signatures.ts';

const { runPage } = useTerminal();

test('the walk-through of signDoc ends in a signed PDF with an archive time stamp', async () => {
  const { folder } = await runPage('docs/integrating/sign-doc.md');
  const signed = readFileSync(join(folder, 'signed.pdf'));
  expect(await readPdfSignatures(signed)).toMatchObject([{ verifies: true, intact: true }]);
  expect(listSignatures(bytesSource(signed)).map(({ isTimestamp }) => isTimestamp)).toEqual([false, true]);
});
