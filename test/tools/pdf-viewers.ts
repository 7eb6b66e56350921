import { spawnSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Box } from '../../lib/basics/visible-signature.ts';
import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

/** Runs a command that reads the file `in` and writes the file `out`, or the one that is named. */
async function convert(command: string, args: string[], pdf: Uint8Array, output = 'out'): Promise<Buffer> {
  const path = await requireCommand(command, command === 'qpdf' ? 'qpdf' : 'poppler-utils');
  return withFiles({ in: pdf }, async (cwd) => {
    await run(path, [...args, 'in', 'out'], { cwd });
    return readFile(join(cwd, output));
  });
}

export const rewriteWithQpdf = (pdf: Uint8Array, args: string[]) => convert('qpdf', args, pdf);

/** 0 for none, 1 for warnings and 2 for errors. */
export async function qpdfFaults(pdf: Uint8Array): Promise<number> {
  const qpdf = await requireCommand('qpdf', 'qpdf');
  const { status } = await withFiles({ in: pdf }, async (cwd) => spawnSync(qpdf, ['--check', 'in'], { cwd }));
  return status === 0 ? 0 : status === 3 ? 1 : 2;
}

/** What poppler shows, with the place of each word in points from the upper left. */
export async function wordsOf(pdf: Uint8Array) {
  const page = (await convert('pdftotext', ['-bbox'], pdf)).toString();
  const words = page.matchAll(/<word xMin="(.*?)" yMin="(.*?)".*?>(.*?)<\/word>/g);
  return [...words].map(([, left, top, text]) => ({ text, left: Number(left), top: Number(top) }));
}

/** How many dark pixels poppler paints in that part of the first page, at one pixel for each point. */
export async function inkOf(pdf: Uint8Array, { x, y, width, height }: Box): Promise<number> {
  const image = await convert('pdftoppm', ['-r', '72', '-gray', '-singlefile'], pdf, 'out.pgm');
  const [header, columns, rows] = /^P5\s(\d+) (\d+)\s255\s/.exec(image.toString('latin1', 0, 30));
  return image.subarray(header.length).reduce((count, shade, place) => {
    const [across, up] = [place % Number(columns), Number(rows) - 1 - Math.floor(place / Number(columns))];
    return count + Number(shade < 128 && across >= x && across < x + width && up >= y && up < y + height);
  }, 0);
}
