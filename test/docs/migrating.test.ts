import { expect, test } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

test.each([
  ['trident', 2],
  ['cleverbase', 1],
  ['alison', 1],
])('the example for %s ends in signatures that OpenSSL verifies', async (vendor, signatures) => {
  const { output } = await runPage(`docs/integrating/${vendor}.md`);
  expect(output.match(/^Verified OK$/gm)).toHaveLength(signatures);
});
