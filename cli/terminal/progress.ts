import { printable } from './text.ts';

const WIDTH = 20;
const SWEEP_WIDTH = 4;
const FRAME_MILLISECONDS = 80;

let sweep: NodeJS.Timeout | undefined;

/** One line that redraws itself until it is cleared. Only a terminal gets it. */
function draw(line: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}`);
}

const bar = (start: number, length: number) => `${'░'.repeat(start)}${'█'.repeat(length)}`.padEnd(WIDTH, '░');

/** The line is gone when `done` reaches `total`. */
export function showProgress(label: string, done: number, total: number): void {
  clearInterval(sweep);
  draw(done < total ? `${bar(0, Math.round((WIDTH * done) / total))} ${done}/${total} ${printable(label)}` : '');
}

/** For a step that cannot be counted: a block goes to and fro until the next step is shown. */
export function showWaiting(label: string): void {
  clearInterval(sweep);
  if (!process.stderr.isTTY) return;
  const span = WIDTH - SWEEP_WIDTH;
  let frame = span;
  const drawFrame = () => draw(`${bar(Math.abs((frame++ % (2 * span)) - span), SWEEP_WIDTH)} ${printable(label)}`);
  drawFrame();
  sweep = setInterval(drawFrame, FRAME_MILLISECONDS).unref();
}

export function clearProgress(): void {
  showProgress('', 1, 1);
}
