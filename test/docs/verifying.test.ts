import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { problemKinds } from '../../lib/formats/verification/model/problems.ts';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();
const PAGE = 'docs/signing/verifying.md';

test('the page on verifying ends in a valid file', async () => {
  expect((await runPage(PAGE)).output).toContain('contract.pdf: valid');
});

test('it lists every problem code, in bold if it makes a signature invalid', () => {
  const page = readFileSync(new URL(`../../${PAGE}`, import.meta.url), 'utf8');
  for (const [code, { verdict }] of Object.entries(problemKinds)) {
    expect([code, page.includes(`\`${code}\``), page.includes(`**\`${code}\`**`)]).toEqual([
      code,
      true,
      verdict === 'invalid',
    ]);
  }
});
