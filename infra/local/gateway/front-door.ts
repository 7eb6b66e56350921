import { createServer, type RequestListener } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { errorCode, listenOnLoopback, SandboxError } from '../process/listen.ts';

const DRAIN_MILLISECONDS = 3000;

export interface Tls {
  cert: string | Buffer;
  key: string | Buffer;
}

/** The sandbox's own port. It is taken first, so a busy one is reported at once, and requests wait until `open`. */
export async function takePort(wanted: number, tls: Tls | undefined) {
  let open: (listener: RequestListener) => void = () => {};
  const opened = new Promise<RequestListener>((resolve) => {
    open = resolve;
  });
  const server = newServer(tls);
  server.on('request', (request, response) => opened.then((listener) => listener(request, response)));

  const port = await listenOnLoopback(server, wanted).catch((error) => {
    const problem = { EADDRINUSE: 'is already in use', EACCES: 'needs privileges' }[errorCode(error) ?? ''];
    throw problem ? new SandboxError(`Port ${wanted} ${problem}. Choose another with --port.`) : error;
  });
  /** Lets requests that are under way finish, so that stopping does not lose an allowance. */
  const close = () =>
    new Promise<void>((resolve) => {
      const idle = setInterval(() => server.closeIdleConnections(), 20);
      const patience = setTimeout(() => server.closeAllConnections(), DRAIN_MILLISECONDS);
      server.close(() => {
        clearInterval(idle);
        clearTimeout(patience);
        resolve();
      });
    });
  return { port, open, close };
}

function newServer(tls: Tls | undefined) {
  // Room for a thousand hashes in a URL. API Gateway stops at 10 KB, where clients need a pushed request.
  const options = { keepAliveTimeout: 300_000, maxHeaderSize: 256 * 1024 };
  try {
    return tls ? createTlsServer({ ...options, ...tls }) : createServer(options);
  } catch (error) {
    throw new SandboxError(`The TLS certificate and key cannot be used together (${errorCode(error)}).`);
  }
}
