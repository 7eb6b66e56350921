import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { offlineEnvironment } from '../local/process/offline-environment.ts';
import { cacheDirectory, installLocalStack } from './install.ts';
import { installLambdaNode } from './lambda-node.ts';
import { launcherEnvironment } from './settings.ts';

export interface LocalStack {
  endpoint: string;
  /** Points the AWS SDK, the `cdk` command and a nested `startLocalStack` at this instance. */
  environment: Record<string, string>;
  /** Holds LocalStack's own log and that of the functions. Absent for an instance that was already running. */
  logFile?: string;
  /** Discards all state. It leaves alone an instance that was already running. */
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 180_000;
const launcher = fileURLToPath(new URL('launcher/main.py', import.meta.url));

/**
 * Uses the LocalStack at `LOCALSTACK_ENDPOINT`, or else installs and starts one without Docker, which ends with this
 * process. Its functions run on Node 24, or on the binary that `LOCALSTACK_FUNCTION_NODE` names.
 */
export async function startLocalStack({ port = 0 }: { port?: number } = {}): Promise<LocalStack> {
  const running = process.env.LOCALSTACK_ENDPOINT?.replace(/\/+$/, '');
  if (!running) return launch(await installLocalStack(), await freePort(port));
  if (!(await isHealthy(running))) {
    throw new Error(`No LocalStack answers at ${running}. Start it, or unset LOCALSTACK_ENDPOINT.`);
  }
  return { ...clientSettings(running), stop: async () => {} };
}

async function launch(python: string, port: number): Promise<LocalStack> {
  const endpoint = `http://127.0.0.1:${port}`;
  const functionNode = process.env.LOCALSTACK_FUNCTION_NODE || (await installLambdaNode());
  const scratch = await mkdtemp(join(tmpdir(), 'localstack-'));
  const logFile = join(cacheDirectory, `${port}.log`);
  const log = openSync(logFile, 'w');
  // The launcher leads its own process group, and ends all of it when its standard input closes.
  const child = spawn(python, [launcher], {
    cwd: scratch,
    env: launcherEnvironment(port, scratch, functionNode),
    stdio: ['pipe', log, log],
    detached: true,
  });
  closeSync(log);
  await once(child, 'spawn');
  const exited = once(child, 'exit').then(() => endLeftovers(child));

  async function stop(): Promise<void> {
    child.stdin?.destroy();
    await exited;
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  const deadline = Date.now() + START_TIMEOUT_MS;
  while (!(await isHealthy(endpoint))) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`LocalStack did not start. ${logFile} ends:\n${(await readFile(logFile, 'utf8')).slice(-2000)}`);
    }
    await sleep(100);
  }
  return { ...clientSettings(endpoint), logFile, stop };
}

/** A launcher that crashed has not ended its children. */
function endLeftovers({ pid }: ChildProcess): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // The group is empty, as it should be.
  }
}

function clientSettings(endpoint: string): Pick<LocalStack, 'endpoint' | 'environment'> {
  return {
    endpoint,
    environment: { ...offlineEnvironment, AWS_ENDPOINT_URL: endpoint, LOCALSTACK_ENDPOINT: endpoint },
  };
}

async function isHealthy(endpoint: string): Promise<boolean> {
  try {
    const response = await fetch(`${endpoint}/_localstack/health`, { signal: AbortSignal.timeout(10_000) });
    return response.ok && (await response.text()).includes('"services"');
  } catch {
    return false;
  }
}

/** LocalStack cannot pick a port itself, and on a busy one its health check would be answered by another server. */
async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  await once(server, 'listening').catch((cause: Error) => {
    throw new Error(`LocalStack cannot use port ${wanted}: ${cause.message}`, { cause });
  });
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
