import { expect, it } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

it('onboarding.md mails one invitation and prints the other', async () => {
  const { output } = await runPage('docs/onboarding.md');
  expect(output).toMatch(/first +created +created +mailed\n.*second +created +created +link +http/);
});
