import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { gateway } from '../../infra/local/gateway/gateway.ts';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { readToken } from '../../lib/formats/timestamps/token.ts';
import { startServing } from '../cli/served.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { newDocument, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { approveAndSign, fileOf, fromBase64, withBuiltInCertificate } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { Tenant } from '../support/tenant.ts';
import { createTlsCertificate } from '../tools/tls-certificate.ts';

const command = fileURLToPath(new URL('../../cli/kms-csc.js', import.meta.url));
const scratch = useTemporaryDirectory();

test('--tsa-url names the service and its login, and the password is written nowhere', async () => {
  const pki = await startStandInPki({ basic: { username: 'me', password: 'hunter2' } });
  onTestFinished(pki.close);
  const url = pki.tsaUrl.replace('//', '//me:hunter2@');
  const served = startServing(process.execPath, [command, 'serve', '--port', '0', '--tsa-url', url], scratch);
  await served.ready();
  const file = readFileSync(join(scratch, '.sandbox/sandbox.json'), 'utf8');
  const signer = await (await new Tenant().connect(JSON.parse(file))).newSigner();
  const { timestamp } = await ok(
    signer.csc('signatures/timestamp', { hash: newDocument().hash, hashAlgo: OID.sha256 }),
  );
  expect(readToken(fromBase64(timestamp)).certificates[0]).toEqual(pki.unit.der);
  expect(file + JSON.stringify(await served.ctrlC())).not.toContain('hunter2');
});

test('a sandbox on HTTPS reaches B-LT, though it does not trust its own certificate', async () => {
  const { certificatePem: cert, keyPem: key } = await createTlsCertificate();
  const sandbox = await startSandbox({ directory: join(scratch, 'tls'), port: 0, tls: { cert, key }, log() {} });
  // This process does not trust that certificate either, so it goes in by a plain door.
  const door = createServer(gateway(sandbox.service));
  onTestFinished(async () => {
    door.close().closeAllConnections();
    await sandbox.stop();
  });
  const baseUrl = `http://127.0.0.1:${await listenOnLoopback(door, 0)}`;
  const tenant = await new Tenant().connect({ ...sandbox, baseUrl });
  const signer = await withBuiltInCertificate(tenant, await tenant.newSigner());
  const { SignatureObject } = await approveAndSign(signer, [fileOf('abc')], { conformance_level: 'Ades-B-LT' });
  const crl = Buffer.from(await (await fetch(`${baseUrl}/ca/crl`)).arrayBuffer());
  expect(fromBase64(SignatureObject[0]).includes(crl)).toBe(true);
});
