import { once } from 'node:events';
import { parentPort, Worker, workerData } from 'node:worker_threads';
import type { Closer, Endpoints, startBackends } from '../../infra/local/emulators/backends.ts';

/** The command is the thread's entry too. It is two folders up from this file in a clone, and from the bundle. */
const COMMAND_FILE = new URL('../../cli/kms-csc.js', import.meta.url);

/** The emulators do about as much work as the handlers, so `serve` gives them a thread of their own. */
export const startBackendsInThread: typeof startBackends = async (directory, given, last, onClose) => {
  const { kmsEndpoint, dynamodbEndpoint } = given;
  if (kmsEndpoint && dynamodbEndpoint) return { kmsEndpoint, dynamodbEndpoint };
  const workerData = [directory, { kmsEndpoint, dynamodbEndpoint }, last];
  const thread = new Worker(COMMAND_FILE, { workerData, execArgv: [] });
  const [endpoints] = await once(thread, 'message');
  onClose(async () => {
    thread.postMessage('close');
    await once(thread, 'message');
    await thread.terminate();
  });
  return endpoints as Endpoints;
};

export async function runEmulatorThread(): Promise<void> {
  if (!parentPort) throw new Error('This is the main thread');
  const { startBackends } = await import('../../infra/local/emulators/backends.ts');
  const [directory, given, last] = workerData as Parameters<typeof startBackends>;
  const closers: Closer[] = [];
  parentPort.postMessage(await startBackends(directory, given, last, (closer) => closers.push(closer)));
  await once(parentPort, 'message');
  for (const close of closers) await close();
  parentPort.postMessage('closed');
}
