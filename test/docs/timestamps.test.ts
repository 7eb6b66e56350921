import { expect, test } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

test('the page on time stamps ends in a token that OpenSSL verifies', async () => {
  expect((await runPage('docs/operating/timestamps.md')).output).toBe('Verification: OK\n');
});
