import { expect, it } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';

const { runPage } = useTerminal();

it('people.md mails one invitation and prints the other', async () => {
  const { output } = await runPage('docs/operating/people.md');
  expect(output).toMatch(/first +created +created +mailed\n.*second +created +created +link +http/);
});
