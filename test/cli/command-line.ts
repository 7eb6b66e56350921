import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { run } from '../../cli/program.ts';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { readPdfSignatures } from '../support/signatures.ts';

export const sample = readFileSync(new URL('../../docs/sample.pdf', import.meta.url));

/** Runs the command in this process, which is far quicker than starting another. `onNote` sees standard error. */
export async function kmsCsc(args: string[], onNote = (_text: string): unknown => undefined) {
  const printed = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      printed[name] += text;
      if (name === 'stderr') onNote(String(text));
      return true;
    }),
  );
  try {
    await run(args);
    return { ...printed, code: process.exitCode ?? 0 };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

/** The result of a command that must succeed. */
export async function kmsCscJson(args: string[]) {
  const { code, stdout, stderr } = await kmsCsc([...args, '--json']);
  if (code !== 0) throw new Error(`kms-csc ${args.join(' ')} ended with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}

/** A sandbox for the file, and for each test an empty working directory with no profile. */
export function useCommandLine(options: Parameters<typeof useSandbox>[0] = {}) {
  const scratch = useTemporaryDirectory();
  const directory = join(scratch, 'sandbox');
  const tenant = useSandbox({ directory, ...options });
  const start = process.cwd();
  beforeEach(() => {
    process.chdir(mkdtempSync(join(scratch, 'work-')));
    for (const name of Object.keys(process.env)) if (name.startsWith('KMS_CSC_')) vi.stubEnv(name, undefined);
    vi.stubEnv('XDG_CONFIG_HOME', join(process.cwd(), 'config'));
  });
  afterEach(() => {
    process.chdir(start);
    vi.unstubAllEnvs();
  });
  return {
    tenant,
    directory,
    cli: (...args: string[]) => kmsCsc(['--sandbox', directory, ...args]),
    json: (...args: string[]) => kmsCscJson([...args, '--sandbox', directory]),
  };
}

/** The subject of the last signature, if `node:crypto` verifies it over the whole file. */
export async function signerOf(path: string) {
  const last = (await readPdfSignatures(readFileSync(path))).at(-1);
  return last && 'subject' in last && last.verifies && last.intact && last.coversWholeFile && last.subject;
}
