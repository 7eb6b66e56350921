import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { pythonEnvironment } from './python.ts';

/** Starts certomancer-csc-dummy, a CSC server that is not ours, and gives its address. `own` must end the process. */
export async function startCscDummy(directory: string, own: (child: ChildProcess) => unknown): Promise<string> {
  const { python } = await pythonEnvironment('csc-dummy', ['certomancer-csc-dummy==0.4.2', 'certomancer==0.16.0']);
  const script = fileURLToPath(new URL('serve_csc_dummy.py', import.meta.url));
  const child = spawn(python, [script, directory], { stdio: ['ignore', 'pipe', 2] });
  own(child);
  // A whole line is awaited, because the process would die writing its end into a pipe that was closed.
  for await (const port of createInterface(child.stdout)) return `http://127.0.0.1:${Number(port)}`;
  throw new Error('certomancer-csc-dummy did not start');
}
