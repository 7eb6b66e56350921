import dynalite from 'dynalite';
import { listenOnLoopback, preferringPort } from '../process/listen.ts';

export async function startEmbeddedDynamoDb(directory: string, lastEndpoint?: string) {
  const server = dynalite({ path: directory, createTableMs: 0 });
  // A server that drops idle connections races with a client that reuses them.
  server.keepAliveTimeout = 0;
  const port = await preferringPort(lastEndpoint, (wanted) => listenOnLoopback(server, wanted));
  return {
    endpoint: `http://127.0.0.1:${port}`,
    close: () =>
      new Promise<void>((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
