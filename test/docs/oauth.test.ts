import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

test('the worked example scripts both forms and ends in a signature that OpenSSL verifies', async () => {
  const { output, folder } = await runPage('docs/integrating/oauth.md');
  expect(output.trim()).toBe('Verified OK');
  expect(readFileSync(join(folder, 'approval.html'), 'utf8')).toContain('contract.txt');
});
