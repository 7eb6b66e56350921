import { existsSync } from 'node:fs';
import { mkdir, readlink, rm, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { sha256 } from '../../lib/basics/encoding.ts';

const cacheDirectory = fileURLToPath(new URL('../../.cache/tools', import.meta.url));

/** A directory that `build` fills once for each value of `inputs`, however many test workers ask at once. */
export async function cachedDirectory(
  name: string,
  inputs: unknown,
  build: (directory: string) => Promise<unknown>,
): Promise<string> {
  const directory = join(cacheDirectory, `${name}-${sha256(JSON.stringify(inputs)).toString('hex', 0, 6)}`);
  const ready = join(directory, '.ready');
  if (existsSync(ready)) return directory;
  await withLock(name, async () => {
    if (existsSync(ready)) return;
    await rm(directory, { recursive: true, force: true });
    await mkdir(directory);
    await build(directory);
    await writeFile(ready, '');
  });
  return directory;
}

/** The lock is a symbolic link to its holder's process id: made in one step, and not left in force by a killed run. */
export async function withLock<T>(name: string, work: () => Promise<T>): Promise<T> {
  const lock = join(cacheDirectory, `${name}.lock`);
  await mkdir(cacheDirectory, { recursive: true });
  while (!(await tryLock(lock))) {
    // Of two waiters that find the same dead holder, the slower must not remove the lock that the faster then took.
    if (await isAbandoned(lock)) {
      await withLock(`${name}.takeover`, async () => (await isAbandoned(lock)) && rm(lock));
    } else {
      await setTimeout(100);
    }
  }
  try {
    return await work();
  } finally {
    await rm(lock);
  }
}

async function tryLock(lock: string): Promise<boolean> {
  try {
    await symlink(String(process.pid), lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

async function isAbandoned(lock: string): Promise<boolean> {
  try {
    process.kill(Number(await readlink(lock)), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
