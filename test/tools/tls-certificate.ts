import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

/** A self-signed server certificate for `localhost` and 127.0.0.1, good for two days. */
export async function createTlsCertificate(): Promise<{ certificatePem: string; keyPem: string }> {
  const openssl = await requireCommand('openssl', 'openssl');
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', 'key.pem'];
  const names = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  return withFiles({}, async (cwd) => ({
    certificatePem: await run(openssl, ['req', '-x509', '-days', '2', ...key, ...names], { cwd }),
    keyPem: await readFile(join(cwd, 'key.pem'), 'utf8'),
  }));
}
