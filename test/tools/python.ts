import { join } from 'node:path';
import { cachedDirectory } from './cache.ts';
import { installDebianPackage, requireCommand } from './commands.ts';
import { run } from './run.ts';

export interface PythonEnvironment {
  python: string;
  /** The path of a command that one of the packages installed. */
  bin(command: string): string;
}

/** A virtual environment with these requirements, such as `cfn-lint==1.40.0`, made on first use. */
export async function pythonEnvironment(name: string, requirements: string[]): Promise<PythonEnvironment> {
  const python = await requireCommand('python3', 'python3-venv');
  const directory = await cachedDirectory(name, [python, requirements], async (target) => {
    await run(python, ['-c', 'import ensurepip']).catch(() => installDebianPackage('python3-venv', "Python's venv"));
    await run(python, ['-m', 'venv', target]);
    await run(join(target, 'bin', 'pip'), ['install', '--disable-pip-version-check', '--no-input', ...requirements]);
  });
  const bin = (command: string) => join(directory, 'bin', command);
  return { python: bin('python'), bin };
}
