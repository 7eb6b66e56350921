import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { startServing } from '../cli/served.ts';
import { run } from '../tools/run.ts';

/** A release's own test helpers make the requests, before and after. They stand for programs written against it. */
export async function helpersOf(release: string, ...names: string[]) {
  return Object.assign({}, ...(await Promise.all(names.map((name) => import(join(release, 'test', `${name}.ts`))))));
}

/** The release's sandbox, in its own process. `upgrade` stops it, and starts the present one on its folder and port. */
export async function startRelease(release: string) {
  const folder = mkdtempSync(join(tmpdir(), 'kms-csc-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const directory = join(folder, '.sandbox');
  const serve = (port: number) =>
    startServing(process.execPath, [join(release, 'cli/kms-csc.js'), 'serve', '--port', String(port)], folder);
  let serving = serve(0);
  const port = Number(new URL(await serving.ready()).port);
  const sandboxFile = () => JSON.parse(readFileSync(join(directory, 'sandbox.json'), 'utf8'));
  const { Tenant } = await helpersOf(release, 'support/tenant');
  const tenant = Object.assign(await new Tenant().connect(sandboxFile()), {
    outboxFile: join(directory, 'outbox.jsonl'),
  });
  const env = { XDG_CONFIG_HOME: folder };
  return {
    folder,
    sandboxFile,
    tenant,
    kmsCsc: (checkout: string, args: string[], more = {}) =>
      run(process.execPath, [join(checkout, 'cli/kms-csc.js'), ...args], { cwd: folder, env: { ...env, ...more } }),
    async restart() {
      await serving.ctrlC();
      serving = serve(port);
      await serving.ready();
    },
    async upgrade() {
      await serving.ctrlC();
      tenant.sandbox = await startSandbox({ directory, port, log() {} });
      onTestFinished(tenant.sandbox.stop);
    },
  };
}
