import { randomBytes } from 'node:crypto';
import {
  accessSync,
  type BigIntStats,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileProblem } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';

export interface Job {
  input: string;
  output: string;
}

export interface OutputOptions {
  out?: string;
  force?: boolean;
}

/** What an output is called unless `--out` names a file. */
export interface Naming {
  beside(input: string): string;
  keepsNameInFolder: boolean;
}

export function pdfNaming(mark: string): Naming {
  return { beside: (input) => `${input.replace(/\.pdf$/i, '')}.${mark}.pdf`, keepsNameInFolder: true };
}

/** The same for every name of a file: through links, `..`, or another case on a file system that ignores it. */
const identityOf = ({ dev, ino }: BigIntStats) => `${dev}:${ino}`;

export const draftBeside = (output: string) => join(dirname(output), `.kms-csc-${randomBytes(6).toString('hex')}`);

function attempt<Result>(verb: string, path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw misuse(`Cannot ${verb} ${path}: ${fileProblem(error)}.`);
  }
}

/** Settles where each signed file goes, and that it can go there, before any approval is asked for. */
export function planOutputs(inputs: string[], { out, force = false }: OutputOptions, naming: Naming): Job[] {
  const sources = new Set(inputs.map(identityOfInput));
  const outputOf = namer(inputs.length, out, naming);
  const jobs = inputs.map((input) => ({ input, output: outputOf(input) }));
  const claimed = new Map<string, string>();
  const probes: string[] = [];
  try {
    for (const { input, output } of jobs) {
      const isNew = !attempt('write', output, () => lstatSync(output, { throwIfNoEntry: false }));
      const probe = isNew ? output : draftBeside(output);
      attempt('write', output, () => writeFileSync(probe, '', { flag: 'wx' }));
      probes.push(probe);

      const target = attempt('write', output, () => statSync(output, { bigint: true }));
      const identity = identityOf(target);
      const rival = claimed.get(identity);
      if (sources.has(identity)) throw misuse(`${output} is an input, and is never overwritten. Pass another --out.`);
      if (rival) throw misuse(`${rival} and ${input} would both be written to ${output}.`);
      if (!target.isFile()) throw misuse(`${output} is not a plain file. Pass another --out.`);
      if (!isNew && !force) throw misuse(`${output} exists. Pass --force to replace it, or another --out.`);
      claimed.set(identity, input);
    }
  } finally {
    for (const probe of probes) rmSync(probe, { force: true });
  }
  return jobs;
}

/** Refuses what is no file that can be read. */
export function identityOfInput(input: string): string {
  const stats = attempt('read', input, () => statSync(input, { bigint: true }));
  if (stats.isDirectory()) throw misuse(`${input} is a folder. Name its files, as in ${join(input, '*.pdf')}.`);
  attempt('read', input, () => accessSync(input, constants.R_OK));
  return identityOf(stats);
}

function namer(inputCount: number, out: string | undefined, naming: Naming): (input: string) => string {
  if (out === undefined) return naming.beside;
  if (out === '' || out === '-') throw misuse('--out takes the name of a file or a folder.');
  const isFolder = /[\\/]$/.test(out) || (existsSync(out) && statSync(out).isDirectory());
  if (inputCount === 1 && !isFolder) return () => out;
  if (!isFolder && /\.(pdf|p7[sm]|xml|jws)$/i.test(out)) throw misuse('With several files, --out names a folder.');
  attempt('make the folder', out, () => mkdirSync(out, { recursive: true }));
  return (input) => join(out, basename(naming.keepsNameInFolder ? input : naming.beside(input)));
}
