import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { pythonEnvironment } from './python.ts';

const SERVE = `
import sys
from moto.server import ThreadedMotoServer
server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
`;

/** moto's emulation of AWS, on loopback. It ends when its input closes, so it cannot outlive the test. */
export async function startMoto() {
  const { python } = await pythonEnvironment('moto', ['moto==5.2.5', 'flask==3.1.2', 'flask-cors==6.0.1']);
  const child = spawn(python, ['-c', SERVE], { stdio: ['pipe', 'pipe', 'ignore'] });
  const ended = once(child, 'exit');
  const [port] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then(() => Promise.reject(new Error('moto did not start'))),
  ]);
  async function close() {
    child.stdin.end();
    await ended;
  }
  return { url: `http://127.0.0.1:${port}`, close };
}
