import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { sample } from '../cli/command-line.ts';
import { useTerminal } from '../support/doc-commands.ts';
import { requireCommand } from '../tools/commands.ts';

const { runPage } = useTerminal();

it('authorities.md makes a signer, renews and revokes, and has pdfsig trust the CA', async () => {
  await requireCommand('certutil', 'libnss3-tools');
  await requireCommand('pdfsig', 'poppler-utils');
  const prepare = (folder: string) => writeFileSync(join(folder, 'contract.pdf'), sample);
  const { output } = await runPage('docs/authorities.md', { prepare });
  expect(output).toMatch(/state +ready.*state +revoked.*Ann Example.*Signature is Valid.*Certificate is Trusted/s);
});
