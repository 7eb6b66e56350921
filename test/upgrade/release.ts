import { existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedDirectory } from '../tools/cache.ts';
import { run } from '../tools/run.ts';

const commits = {
  '0.1.0': '9a861d21ece6e1c3b129e8bc1019492183aea1b2',
  '0.2.0': 'ac127796cb59bf12f5f17955dcb04fb8282bf5aa',
};

export const versions = Object.keys(commits);
export const present = fileURLToPath(new URL('../../', import.meta.url));

const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

async function git(...args: string[]): Promise<string> {
  return run('git', args, { cwd: present }).catch((cause) => {
    const advice = 'Run it in a git clone with the whole history. In a shallow one: git fetch --unshallow';
    throw new Error(`The upgrade test needs the commits of the releases. ${advice}`, { cause });
  });
}

/** Where this checkout has exactly that version of a package. */
function installed(name: string, version: string): string | undefined {
  const folder = join(present, 'node_modules', name);
  return existsSync(folder) && manifestIn(folder).version === version ? realpathSync(folder) : undefined;
}

/** A folder with the release's files and dependencies. Only the packages that this checkout lacks are downloaded. */
export async function checkOutRelease(version: string): Promise<string> {
  const commit = commits[version];
  const { dependencies, devDependencies } = JSON.parse(await git('show', `${commit}:package.json`));
  const packages = Object.entries<string>({ ...dependencies, ...devDependencies }).map(([name, version]) => ({
    name,
    version,
    folder: installed(name, version),
  }));
  return cachedDirectory('release', [commit, packages], async (directory) => {
    await git('archive', '--output', join(directory, 'release.tar'), commit);
    await run('tar', ['-xf', 'release.tar'], { cwd: directory });

    const downloads = join(directory, 'downloads');
    const lacking = packages.filter(({ folder }) => !folder).map(({ name, version }) => `${name}@${version}`);
    if (lacking.length > 0) {
      const flags = ['--ignore-scripts', '--no-audit', '--prefer-offline'];
      await run('npm', ['install', '--prefix', downloads, ...flags, ...lacking]);
    }
    for (const { name, folder = join(downloads, 'node_modules', name) } of packages) {
      const link = join(directory, 'node_modules', name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(folder, link);
    }
  });
}
