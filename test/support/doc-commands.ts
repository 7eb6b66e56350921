import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { requireCommand } from '../tools/commands.ts';
import { run } from '../tools/run.ts';
import { useSandbox, useTemporaryDirectory } from './deployment.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));

/** Blocks fenced as `sh` are run by a test. Those that need AWS or a person are fenced as `shell`. */
export function commandBlocks(page: string) {
  const blocks = [...readFileSync(join(root, page), 'utf8').matchAll(/^```sh\n(.*?)^```$/gms)].map(
    ([, block]) => block,
  );
  if (blocks.length === 0) throw new Error(`${page} has no commands to run`);
  return blocks;
}

/** A reader's terminal: a folder with the sample PDF and `.sandbox` of a running sandbox, as in a clone. */
export function useTerminal() {
  const scratch = useTemporaryDirectory();
  const directory = join(scratch, 'sandbox');
  const tenant = useSandbox({ directory });
  const bin = join(scratch, 'bin');
  mkdirSync(bin);
  const command = `#!/bin/sh\nexec "${process.execPath}" "${join(root, 'cli/kms-csc.js')}" "$@"\n`;
  writeFileSync(join(bin, 'kms-csc'), command, { mode: 0o755 });
  // The real one would look for the package in this folder, and then in a registry.
  writeFileSync(join(bin, 'npx'), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });

  /** Runs a page's commands as one script that stops at the first failure, and returns what it printed. */
  async function runPage(page: string, { env = {}, prepare = (_folder: string): unknown => undefined } = {}) {
    for (const tool of ['curl', 'jq', 'openssl']) await requireCommand(tool, tool);
    const cwd = mkdtempSync(join(scratch, 'reader-'));
    symlinkSync(directory, join(cwd, '.sandbox'));
    for (const file of ['docs/sample.pdf', 'docs/examples.sh']) cpSync(join(root, file), join(cwd, file));
    await prepare(cwd);
    const PATH = `${bin}${delimiter}${process.env.PATH}`;
    const script = commandBlocks(page).join('\n');
    const output = await run('bash', ['-euo', 'pipefail', '-c', script], { cwd, env: { PATH, HOME: cwd, ...env } });
    return { output, folder: cwd };
  }
  return { tenant, runPage };
}
