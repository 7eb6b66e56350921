import { printable } from './text.ts';

const WIDTH = 20;

/** One line that redraws itself, and is gone when `done` reaches `total`. Only a terminal gets it. */
export function showProgress(label: string, done: number, total: number): void {
  const { stderr } = process;
  if (!stderr.isTTY) return;
  const filled = Math.round((WIDTH * done) / total);
  const line = `${'█'.repeat(filled)}${'░'.repeat(WIDTH - filled)} ${done}/${total} ${printable(label)}`;
  stderr.write(`\r\x1b[K${done < total ? line.slice(0, (stderr.columns || 80) - 1) : ''}`);
}

export function clearProgress(): void {
  showProgress('', 1, 1);
}
