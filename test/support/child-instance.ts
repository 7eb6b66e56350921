import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { copyFont, lambdaBuildOptions } from '../../infra/build/bundle-functions.ts';
import { type Endpoints, localClients } from '../../infra/local/emulators/backends.ts';
import type { Settings } from '../../lib/aws/runtime/settings.ts';
import { type CallOptions, call } from './http.ts';

/** Bundles the gateway and the handlers as for Lambda, and returns a way to start them in a process of their own. */
export async function bundleInstance(directory: string) {
  const outfile = join(directory, 'instance.mjs');
  await build({
    ...lambdaBuildOptions,
    entryPoints: [fileURLToPath(new URL('child-entry.ts', import.meta.url))],
    outfile,
  });
  copyFont(directory);

  return async (settings: Settings, endpoints: Endpoints, execArgv: string[] = []) => {
    const child = fork(outfile, [JSON.stringify({ settings, clients: localClients(endpoints) })], { execArgv });
    const exited = once(child, 'exit');
    const port = await Promise.race([once(child, 'message').then(([sent]) => sent), exited.then(() => undefined)]);
    if (!port) throw new Error('The instance ended before it listened');
    return {
      call: (path: string, options?: CallOptions) => call(`http://127.0.0.1:${port}${path}`, options),
      async usage() {
        child.send('usage');
        return (await once(child, 'message'))[0];
      },
      async kill() {
        child.kill('SIGKILL');
        await exited;
      },
    };
  };
}
