import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';

/** Something that the person who started the sandbox can put right. Its message is the whole explanation. */
export class SandboxError extends Error {
  override readonly name = 'SandboxError';
}

/** Returns the port, which the system picks when 0 is asked for. */
export async function listenOnLoopback(server: Server, port: number): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Keeps an emulator's port across restarts when it can, so that other sandboxes and tools still find it. */
export async function preferringPort<Started>(
  endpoint: string | undefined,
  start: (port: number) => Promise<Started>,
): Promise<Started> {
  try {
    return await start(endpoint ? Number(new URL(endpoint).port) : 0);
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') return start(0);
    throw error;
  }
}
