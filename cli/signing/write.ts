import { closeSync, existsSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import type { Output } from '../../client/index.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { fileProblem } from '../input/files.ts';
import { clearProgress, showProgress } from '../terminal/progress.ts';
import { draftBeside, type Job, type OutputOptions } from './outputs.ts';

type Content = Pick<Output, 'pieces'>;

/** The approval is spent, so one file that cannot be written must not cost the others. It fails after the report. */
export function writeAll(jobs: Job[], contents: Content[], { force }: OutputOptions, report: (written: Job[]) => void) {
  const written: Job[] = [];
  const problems: string[] = [];
  for (const [place, job] of jobs.entries()) {
    showProgress('Writing', place, jobs.length);
    try {
      writeOutput(job.output, contents[place] as Content, force);
      written.push(job);
    } catch (error) {
      problems.push(`Cannot write ${job.output}: ${fileProblem(error)}. Try ${job.input} again.`);
    }
  }
  clearProgress();
  report(written);
  if (problems.length > 0) throw new Refusal('internal', problems.join('\n'));
}

/** The file appears whole or not at all, and a link in its place is replaced, not followed. */
export function writeOutput(output: string, content: Content, force = false): void {
  const draft = draftBeside(output);
  try {
    // An approval can take minutes, in which the name may have been taken.
    if (!force && existsSync(output)) throw new Error('another file has taken its name');
    const file = openSync(draft, 'wx');
    try {
      for (const piece of content.pieces()) writeFileSync(file, piece);
    } finally {
      closeSync(file);
    }
    renameSync(draft, output);
  } finally {
    rmSync(draft, { force: true });
  }
}
