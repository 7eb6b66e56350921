import { createInterface } from 'node:readline';
import { Refusal } from '../../lib/basics/errors.ts';
import { misuse } from './failure.ts';
import { printable } from './text.ts';

export async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) throw misuse(`${question} There is no terminal to ask on, so pass --yes.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string | undefined>((resolve) => {
    // Ctrl-C and Ctrl-D close it without an answer.
    terminal.on('close', () => resolve(undefined)).question(`${printable(question)} [y/N] `, resolve);
  });
  terminal.close();
  if (answer === undefined) process.stderr.write('\n');
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

/** Throws unless the answer is yes. */
export async function confirm(question: string): Promise<void> {
  if (!(await agrees(question))) throw new Refusal('access_denied', 'Nothing was changed.');
}
