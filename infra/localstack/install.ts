import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const PYTHON_VERSION = '3.13';
const UV = 'uv==0.13.15';

const run = promisify(execFile);
const requirements = fileURLToPath(new URL('requirements.txt', import.meta.url));

export const cacheDirectory = fileURLToPath(new URL('../../.cache/localstack', import.meta.url));

/** Gives the Python of an environment that holds exactly the frozen requirements, and makes it if it is missing. */
export async function installLocalStack(): Promise<string> {
  const fingerprint = createHash('sha256')
    .update(await readFile(requirements))
    .digest('hex');
  const environment = join(cacheDirectory, `venv-${fingerprint.slice(0, 12)}`);
  if (existsSync(pythonIn(environment))) return pythonIn(environment);

  const python = await findPython();
  console.error('Installing LocalStack...');
  await mkdir(cacheDirectory, { recursive: true });
  // Built aside and renamed, so that an interrupted or parallel run never sees half an installation.
  const partial = await mkdtemp(`${environment}-partial-`);
  try {
    await run(python, ['-m', 'venv', partial]);
    await run(pythonIn(partial), ['-m', 'pip', 'install', '--quiet', UV]);
    await run(pythonIn(partial), ['-m', 'uv', 'pip', 'install', '--no-cache', '--no-deps', '-r', requirements]);
    if (!existsSync(pythonIn(environment))) {
      // What is left there lost its Python, as happens when that is upgraded.
      await rm(environment, { recursive: true, force: true });
      await rename(partial, environment);
    }
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
  return pythonIn(environment);
}

function pythonIn(prefix: string): string {
  return join(prefix, 'bin', 'python');
}

async function findPython(): Promise<string> {
  const pyenvPrefix = await outputOf('pyenv', ['prefix', PYTHON_VERSION]);
  for (const candidate of [`python${PYTHON_VERSION}`, 'python3', ...(pyenvPrefix ? [pythonIn(pyenvPrefix)] : [])]) {
    if ((await outputOf(candidate, ['--version']))?.startsWith(`Python ${PYTHON_VERSION}.`)) return candidate;
  }
  throw new Error(
    `LocalStack needs Python ${PYTHON_VERSION}, which is neither on PATH nor in pyenv. ` +
      'Install it, or set LOCALSTACK_ENDPOINT to a LocalStack that is already running.',
  );
}

function outputOf(command: string, args: string[]): Promise<string | undefined> {
  return run(command, args).then(
    ({ stdout }) => stdout.trim(),
    () => undefined,
  );
}
