import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { withLock } from './cache.ts';
import { run } from './run.ts';

function findCommand(command: string): string | undefined {
  const paths = (process.env.PATH ?? '').split(delimiter).map((directory) => join(directory, command));
  return paths.find((path) => existsSync(path));
}

/** Gives the command's path. As root on Debian it installs a missing one; elsewhere it says what to install. */
export async function requireCommand(command: string, debianPackage: string): Promise<string> {
  if (!findCommand(command)) await installDebianPackage(debianPackage, `the command ${command}`);
  const path = findCommand(command);
  if (!path) throw new Error(`The Debian package ${debianPackage} did not put ${command} on the PATH.`);
  return path;
}

export async function installDebianPackage(debianPackage: string, need: string): Promise<void> {
  if (process.getuid?.() !== 0 || !findCommand('apt-get')) {
    throw new Error(`These tests need ${need}. On Debian or Ubuntu: sudo apt-get install ${debianPackage}`);
  }
  await withLock('apt', async () => {
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    const install = ['install', '-y', '--no-install-recommends', '-o', 'DPkg::Lock::Timeout=300', debianPackage];
    await run('apt-get', ['update'], { env });
    await run('apt-get', install, { env });
  });
}
