import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const VERSION = '24.21.0';

const cache = fileURLToPath(new URL('../../.cache', import.meta.url));

/** Gives the path of a `node` of the major version that Lambda runs, and installs it from npm if it is missing. */
export async function installLambdaNode(): Promise<string> {
  const directory = join(cache, `node-${VERSION}`);
  const node = join(directory, 'node_modules/node/bin/node');
  if (existsSync(node)) return node;

  console.error(`Installing Node ${VERSION}...`);
  await mkdir(cache, { recursive: true });
  const partial = await mkdtemp(`${directory}-partial-`);
  try {
    await writeFile(join(partial, 'package.json'), JSON.stringify({ dependencies: { node: VERSION } }));
    // The package's install script fetches the binary for this platform.
    const install = ['install', '--prefix', partial, '--ignore-scripts=false', '--no-audit', '--no-fund'];
    await promisify(execFile)('npm', install, { cwd: partial });
    if (!existsSync(node)) await rename(partial, directory);
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
  return node;
}
