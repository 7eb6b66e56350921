import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { serveOnLoopback } from '../support/loopback-server.ts';
import { certify, type Holder, roles } from '../support/pki/certificates.ts';
import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

const config = `[tsa]
default_tsa = unit
[unit]
serial = serial
default_policy = 1.2.3.4
digests = sha256, sha384, sha512
signer_digest = sha256
clock_precision_digits = 3
`;

/** `openssl ts -reply` behind a loopback server. Give it the stand-in PKI's `unit` when revocation data is needed. */
export async function startOpenSslTsa(unit: Holder = ownUnit()) {
  const openssl = await requireCommand('openssl', 'openssl');
  const key = unit.privateKey.export({ type: 'pkcs8', format: 'pem' });
  const args =
    'ts -reply -config tsa.cnf -queryfile query -signer chain.pem -chain chain.pem -inkey key.pem -out reply';
  const server = await serveOnLoopback((_, query) =>
    withFiles({ 'tsa.cnf': config, 'chain.pem': unit.chainPem, 'key.pem': key, query }, async (cwd) => {
      await run(openssl, args.split(' '), { cwd });
      return readFile(join(cwd, 'reply'));
    }),
  );
  return { ...server, unit };
}

/** Rejects, with OpenSSL's words, unless the token is for `digest` and its certificate chains to the root. */
export async function verifyTokenWithOpenSsl(token: Uint8Array, digest: Uint8Array, rootPem: string): Promise<string> {
  const openssl = await requireCommand('openssl', 'openssl');
  const args = `ts -verify -token_in -in token -CAfile root.pem -digest ${Buffer.from(digest).toString('hex')}`;
  return withFiles({ token, 'root.pem': rootPem }, (cwd) => run(openssl, args.split(' '), { cwd }));
}

function ownUnit(): Holder {
  const root = certify('OpenSSL root', undefined, { extensions: roles.authority });
  return certify('OpenSSL TSA', root, { extensions: roles.timestamping });
}
