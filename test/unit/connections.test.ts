import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { ConnectionPool } from '../../lib/aws/runtime/connections.ts';
import { inParallel } from '../support/http.ts';

test('connections are reused while fresh, and none after the clock has jumped as it does over a freeze', async () => {
  const server = createServer({ keepAliveTimeout: 0 }, (_, response) => response.end());
  const port = await listenOnLoopback(server, 0);
  const pool = new ConnectionPool(10);
  onTestFinished(() => {
    vi.useRealTimers();
    server.close().closeAllConnections();
  });
  async function wasReused() {
    pool.dropStale();
    const request = get({ host: '127.0.0.1', port, agent: pool.agents.httpAgent });
    request.on('response', (response) => response.resume());
    await once(request, 'close');
    return request.reusedSocket;
  }

  await inParallel(5, wasReused);
  expect(await wasReused()).toBe(true);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  expect(await inParallel(5, wasReused)).toEqual(Array(5).fill(false));
});
