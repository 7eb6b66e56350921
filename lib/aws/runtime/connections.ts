import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Socket } from 'node:net';

const LONGEST_IDLE_MILLISECONDS = 30_000;

/**
 * One SDK client's keep-alive connections. They can die unnoticed while Lambda has the instance frozen, and after a
 * batch there are more of them than a call has attempts.
 */
export class ConnectionPool {
  readonly agents: { httpAgent: HttpAgent; httpsAgent: HttpsAgent };
  readonly #idleSince = new WeakMap<Socket, number>();

  constructor(maxFreeSockets: number) {
    const options = { keepAlive: true, maxFreeSockets };
    this.agents = { httpAgent: new HttpAgent(options), httpsAgent: new HttpsAgent(options) };
    for (const agent of Object.values(this.agents)) {
      agent.on('free', (socket: Socket) => this.#idleSince.set(socket, Date.now()));
    }
  }

  /** By the wall clock, because timers do not run during a freeze. */
  dropStale(): void {
    const staleBefore = Date.now() - LONGEST_IDLE_MILLISECONDS;
    const idle = Object.values(this.agents).flatMap(({ freeSockets }) => Object.values(freeSockets).flat());
    for (const socket of idle) {
      if (socket && (this.#idleSince.get(socket) ?? 0) < staleBefore) socket.destroy();
    }
  }
}
