import { createServer } from 'node:http';
import { localClients } from '../../../infra/local/emulators/backends.ts';
import { gateway } from '../../../infra/local/gateway/gateway.ts';
import { listenOnLoopback } from '../../../infra/local/process/listen.ts';
import type { Sandbox } from '../../../infra/local/sandbox.ts';
import { createService, type LogEntry } from '../../../lib/aws/runtime/service.ts';
import { type CallOptions, call } from '../../support/http.ts';
import { startProxy } from './proxy.ts';

/** One more instance of a sandbox's deployment, with SDK clients of its own that go through a proxy of its own. */
export async function startInstance(sandbox: Sandbox, { cold = false } = {}) {
  const proxy = await startProxy(sandbox);
  const logs: LogEntry[] = [];
  const options = { ...localClients(proxy.endpoints), log: (entry: LogEntry) => logs.push(entry) };
  const service = createService(sandbox.service.settings, options);
  if (!cold) service.secret = sandbox.service.secret;
  const server = createServer(gateway(service));
  const port = await listenOnLoopback(server, 0);
  return {
    proxy,
    logs,
    service,
    call: (path: string, request?: CallOptions) => call(`http://127.0.0.1:${port}${path}`, request),
    close() {
      server.close();
      server.closeAllConnections();
      proxy.close();
      service.kms.destroy();
      service.dynamodb.destroy();
    },
  };
}

export type Instance = Awaited<ReturnType<typeof startInstance>>;

export async function withInstance<Result>(
  sandbox: Sandbox,
  use: (instance: Instance) => Promise<Result>,
  options = {},
) {
  const instance = await startInstance(sandbox, options);
  try {
    return await use(instance);
  } finally {
    instance.close();
  }
}
