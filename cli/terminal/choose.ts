import { createInterface } from 'node:readline';
import { Refusal } from '../../lib/basics/errors.ts';
import { note } from './output.ts';
import { printable } from './text.ts';

/** Lists the items by name, and asks on the terminal until it gets the number of one. */
export async function choose<Item>(question: string, items: Item[], nameOf: (item: Item) => string): Promise<Item> {
  note([question, ...items.map((item, place) => `  ${place + 1}. ${printable(nameOf(item))}`)].join('\n'));
  const prompt = `Type a number from 1 to ${items.length}: `;
  const terminal = createInterface({ input: process.stdin, output: process.stderr, prompt });
  try {
    terminal.prompt();
    for await (const line of terminal) {
      const item = items[Number(line) - 1];
      if (item) return item;
      terminal.prompt();
    }
  } finally {
    terminal.close();
  }
  // Ctrl-C and Ctrl-D close it without an answer.
  note('');
  throw new Refusal('access_denied', 'Nothing was chosen.');
}
