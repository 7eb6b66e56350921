import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';

/** Whatever host is asked for, it goes to that port of this machine. */
export async function startProxy() {
  const sockets = new Set<{ destroy(): void }>();
  const server = createServer((asked, answer) => {
    const { port, pathname, search } = new URL(asked.url);
    proxy.seen.push(`${asked.method} ${asked.url}`);
    const { method, headers } = asked;
    const onward = request({ host: '127.0.0.1', port, path: pathname + search, method, headers }, (reply) =>
      reply.pipe(answer.writeHead(reply.statusCode, reply.headers)),
    );
    asked.pipe(onward.on('error', () => answer.destroy()));
  });
  server.on('connect', ({ url, headers }, client) => {
    proxy.seen.push(`CONNECT ${url}`);
    sockets.add(client.on('error', () => {}));
    if (proxy.isSilent) return;
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:p@ss')}`) return client.end('HTTP/1.1 407 Who\r\n\r\n');
    const onward = connect(Number(url.split(':').at(-1)), '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    client.pipe(onward.on('error', () => client.destroy())).pipe(client);
    client.on('close', () => onward.destroy());
  });
  const host = `127.0.0.1:${await listenOnLoopback(server, 0)}`;
  const proxy = {
    host,
    url: `http://me:p%40ss@${host}`,
    seen: [] as string[],
    isSilent: false,
    close() {
      server.close().closeAllConnections();
      for (const socket of sockets) socket.destroy();
    },
  };
  return proxy;
}
