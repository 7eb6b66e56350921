import { expect, it } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';
import { FormBrowser, hasField } from '../support/form-browser.ts';
import { OWN_PASSWORD, twice } from '../support/owners.ts';

const { runPage } = useTerminal();

it('signers.md mails a link that leads to the PIN and the authenticator app', async () => {
  const { output } = await runPage('docs/signers.md');
  const browser = new FormBrowser();
  const start = await browser.open(/http\S+\/invitation\S+/.exec(output)[0]);
  const factors = await browser.submit(start, twice('password', OWN_PASSWORD));
  expect([hasField(factors, 'pin'), hasField(factors, 'otp')]).toEqual([true, true]);
});
