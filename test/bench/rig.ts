import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Endpoints } from '../../infra/local/emulators/backends.ts';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { Tenant } from '../support/tenant.ts';

export interface Backends extends Endpoints {
  /** The same back ends, with so many milliseconds added to each call. */
  delayed: Record<number, Endpoints>;
  /** A KMS that answers an RSA Sign at once with fixed bytes, up to its quota, and passes other calls on. */
  throttledKms: string;
}

/** Owns what one part of the benchmark starts, and stops it again. */
export class Rig {
  readonly #directory = mkdtempSync(join(tmpdir(), 'kms-csc-bench-'));
  readonly #closers: (() => unknown)[] = [];

  newDirectory() {
    return mkdtempSync(join(this.#directory, 'part-'));
  }

  own(child: ChildProcess) {
    const exited = once(child, 'exit');
    this.#closers.push(() => child.kill('SIGKILL') && exited);
    return child;
  }

  /** The emulators, in a process of their own, as AWS would be. */
  async backends(): Promise<Backends> {
    const child = this.own(fork(new URL('processes/backends.ts', import.meta.url), [this.newDirectory()]));
    return firstMessage(child);
  }

  /** The service, in this process, on those back ends. */
  async service({ kmsEndpoint, dynamodbEndpoint }: Endpoints) {
    const options = { directory: this.newDirectory(), port: 0, kmsEndpoint, dynamodbEndpoint, log: () => {} };
    const sandbox = await startSandbox(options);
    this.#closers.push(sandbox.stop);
    return { sandbox, tenant: await new Tenant().connect(sandbox) };
  }

  async close() {
    for (const close of this.#closers.reverse()) await close();
    rmSync(this.#directory, { recursive: true, force: true });
  }
}

export function firstMessage<Message>(child: ChildProcess) {
  return new Promise<Message>((resolve, reject) => {
    const fail = (code: number) => reject(new Error(`A benchmark process ended with ${code}`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message as Message);
    });
  });
}
