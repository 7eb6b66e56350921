import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fieldsOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { serveWithFaults } from '../authorities/issuing-ca.ts';
import { certify } from '../certificates/keys.ts';
import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

const PKCS10_REQUEST_TAG = 0xa4;

/**
 * OpenSSL's CMP server. It cannot be told to listen on loopback alone, so it runs on files, once for each request.
 * It hands out, and revokes, the one certificate that it is given: the last that `openssl x509 -req` made of a CSR.
 */
export async function startOpenSslCmp() {
  const openssl = await requireCommand('openssl', 'openssl');
  const ca = await certify('CN=OpenSSL CMP CA');
  const caFiles = { 'ca.pem': ca.pem, 'ca.key': ca.privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  const state = { reference: 'signing-service', secret: 'a-shared-secret', caPem: ca.pem, leafPem: ca.pem };
  const inDirectory = (cwd: string, command: string) => run(openssl, command.split(' '), { cwd, exitCodes: [0, 1] });

  const server = await serveWithFaults(async (request: Buffer) => {
    const body = fieldsOf(readDer(request))[1];
    if (body.tag === PKCS10_REQUEST_TAG) {
      const files = { ...caFiles, csr: body.content, usage: 'keyUsage=critical,digitalSignature,nonRepudiation' };
      const command = 'x509 -req -inform DER -in csr -CA ca.pem -CAkey ca.key -days 30 -extfile usage';
      state.leafPem = (await withFiles(files, (cwd) => inDirectory(cwd, command))) || state.leafPem;
    }
    return withFiles({ ...caFiles, 'leaf.pem': state.leafPem, request, 'empty.cnf': '[cmp]' }, async (cwd) => {
      const secret = `pass:${state.secret}`;
      await inDirectory(
        cwd,
        `cmp -config empty.cnf -use_mock_srv -srv_ref ca -srv_secret ${secret} -rsp_cert leaf.pem ` +
          `-rsp_extracerts ca.pem -grant_implicitconf -cmd genm -ref ra -secret ${secret} -recipient /CN=CA ` +
          '-reqin request -rspout response',
      );
      return { body: await readFile(join(cwd, 'response')) };
    });
  });
  return Object.assign(state, server);
}
