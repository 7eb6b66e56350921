import { spawn } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';

export interface RunOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string;
  /** Exit codes that are an answer rather than a failure. */
  exitCodes?: number[];
}

export const TOOL_TIMEOUT_MS = 540_000;

/** Gives the command's standard output. A failure carries all that it printed. */
export async function run(command: string, args: string[], options: RunOptions = {}): Promise<string> {
  const { cwd, env, input, exitCodes = [0] } = options;
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, timeout: TOOL_TIMEOUT_MS });
  // A command that ends without reading its input is judged by its exit code.
  child.stdin.on('error', () => {}).end(input);
  const exit = new Promise<number | string | null>((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve(code ?? signal));
  });
  const [status, stdout, stderr] = await Promise.all([exit, text(child.stdout), text(child.stderr)]);
  if (typeof status === 'number' && exitCodes.includes(status)) return stdout;
  throw new Error(`${command} ended with ${status}\n${stdout}${stderr}`);
}

/** Runs `use` with a temporary directory that holds the given files. */
export async function withFiles<T>(
  files: Record<string, string | Uint8Array>,
  use: (directory: string) => Promise<T>,
): Promise<T> {
  const directory = await mkdtemp(join(tmpdir(), 'kms-csc-tool-'));
  try {
    for (const [name, content] of Object.entries(files)) {
      await mkdir(dirname(join(directory, name)), { recursive: true });
      await writeFile(join(directory, name), content);
    }
    return await use(directory);
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}
