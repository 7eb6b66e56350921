import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { errorCode, SandboxError } from './listen.ts';

/**
 * Refuses a data directory that a running sandbox has, and returns the function that releases it. The holder counts
 * as running while its process lives and its port answers, so neither a crash nor a reused process id blocks a start.
 */
export async function lockDirectory(directory: string, port: number): Promise<() => void> {
  const file = join(directory, 'lock');
  const [heldBy, heldPort] = readHolder(file);
  if (heldBy && heldPort && heldPort !== port && isAlive(heldBy) && (await isListening(heldPort))) {
    throw new SandboxError(`The sandbox on port ${heldPort} is using ${directory}. Stop it, or pass another --data.`);
  }
  writeFileSync(file, `${process.pid} ${port}\n`);
  return () => rmSync(file, { force: true });
}

function readHolder(file: string): number[] {
  try {
    return readFileSync(file, 'utf8').split(' ').map(Number);
  } catch {
    return [];
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', () => resolve(false));
  });
}
