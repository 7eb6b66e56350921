import { expect, test } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

test('the walk-through of the CSC API ends in a signature that OpenSSL verifies', async () => {
  expect((await runPage('docs/integrating/csc-api.md')).output).toBe('Verified OK\n');
});

test('the walk-through of the admin API ends in a valid certificate', async () => {
  expect((await runPage('docs/operating/admin-api.md')).output).toMatch(/"valid"\n$/);
});
