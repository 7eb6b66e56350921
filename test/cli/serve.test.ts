import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished, vi } from 'vitest';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { authorizeUrl, FormBrowser } from '../support/form-browser.ts';
import { call, ok } from '../support/http.ts';
import { Tenant } from '../support/tenant.ts';
import { kmsCsc, kmsCscJson, sample, signerOf } from './command-line.ts';
import { startServing } from './served.ts';

vi.setConfig({ testTimeout: 180_000 });

const root = fileURLToPath(new URL('../../', import.meta.url));
const scratch = useTemporaryDirectory();

const serve = (...args: string[]) =>
  startServing(process.execPath, [join(root, 'cli/kms-csc.js'), 'serve', '--port', '0', ...args], scratch);
const sandboxFile = (name: string) => JSON.parse(readFileSync(join(scratch, name, 'sandbox.json'), 'utf8'));

async function signWith(name: string, ...more: string[]) {
  const [input, output] = [join(scratch, 'in.pdf'), join(scratch, 'out.pdf')];
  writeFileSync(input, sample);
  await kmsCscJson(['sign', input, '--out', output, '--force', '--sandbox', join(scratch, name), ...more]);
  return signerOf(output);
}

it('says what it is, logs requests, holds its directory, stops on Ctrl-C, and keeps its data', async () => {
  const first = serve();
  const url = await first.ready();
  const before = sandboxFile('.sandbox');
  await ok(call(`${url}/csc/v2/info`, { json: {} }));
  const tenant = await new Tenant().connect(before);
  const provider = { id: 'staff', name: 'Staff', issuer: `${url}/nowhere`, clientId: 'a', clientSecret: 'b' };
  await ok(tenant.admin('POST', '/identity-providers', provider));
  const browser = new FormBrowser();
  const signInPage = await browser.open(authorizeUrl(tenant, (await tenant.newClient()).clientId, {}));
  await browser.submit(signInPage, { provider: 'staff' });
  const refused = await serve().ended;
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .* is using \.sandbox\. .*\n$/) });

  const { code, stdout, stderr } = await first.ctrlC();
  expect([code, stderr.trim()]).toEqual([0, 'Stopped. The data stays in .sandbox.']);
  expect(stdout).toContain('keys are kept in plain files');
  expect(stdout).toContain(`curl -X POST ${url}/csc/v2/info`);
  expect(stdout).toMatch(/^[\d:]{8} {2}200 {2}POST \/csc\/v2\/info {2}\d+ ms$/m);
  expect(stdout).toMatch(/Sign-in at a provider failed {2}.*\(404\)$/m);
  expect(existsSync(join(scratch, '.sandbox/lock'))).toBe(false);

  const second = serve('--quiet');
  await second.ready();
  expect(sandboxFile('.sandbox').credentials).toEqual(before.credentials);
  expect(await signWith('.sandbox')).toContain('Sandbox Signer');
  expect(await second.terminate()).toMatchObject({ code: 0, stdout: expect.not.stringContaining('signHash') });
});

it("shares another sandbox's endpoints, keys and tokens, with preferences of its own", async () => {
  await serve('--data', 'one').ready();
  const one = sandboxFile('one');
  const shared = ['--kms-endpoint', one.kmsEndpoint, '--dynamodb-endpoint', one.dynamodbEndpoint];
  const own = ['--v2-dialect', 'trident', '--no-password-sign-in', '--name', 'Second'];
  await serve('--data', 'two', ...shared, ...own).ready();
  const two = sandboxFile('two');

  for (const [issuer, other] of [
    [one, two],
    [two, one],
  ]) {
    const { adminToken: token } = await new Tenant().connect(issuer);
    expect((await call(`${other.baseUrl}/admin/users`, { token })).status).toBe(200);
  }
  expect(two.caCertificate).toBe(one.caCertificate);
  const [{ credentialID, pin }] = one.credentials;
  writeFileSync(join(scratch, 'pin'), pin);
  expect(await signWith('two', '--credential', credentialID, '--pin-file', join(scratch, 'pin'))).toContain('Sandbox');
  expect(await ok(call(`${two.baseUrl}/csc/v2/info`))).toMatchObject({ name: 'Second', specs: '2.0.0.2' });
  expect((await ok(call(`${two.baseUrl}/csc/v1/info`))).authType).not.toContain('basic');
});

it('reports a busy port in one line', async () => {
  const holder = createServer();
  const port = await listenOnLoopback(holder, 0);
  onTestFinished(() => void holder.close());
  const stderr = `error: Port ${port} is already in use. Choose another with --port.\n`;
  expect(await serve('--port', String(port)).ended).toEqual({ code: 1, stdout: '', stderr });
});

it.each([
  [['--port', '80a'], /whole number from 0 to 65535/],
  [['--tsa-hash', 'sha256'], /need --tsa-url/],
  [['--tsa-url', 'http://127.0.0.1:9', '--tsa-policy', 'mine'], /Use an OID/],
  [['--tls-cert', 'cert.pem'], /both --tls-cert and --tls-key/],
  [['--tls-cert', 'none.pem', '--tls-key', 'none.pem'], /Cannot read none.pem/],
  [['--v2-dialect', 'other'], /csc, trident/],
  [['--kms-endpoint', 'localhost:4566'], /starts with https/],
  [['--logo', join(root, 'package.json')], /neither a PNG nor a JPEG/],
])('refuses %j', async (args, message) => {
  expect(await kmsCsc(['serve', ...args])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
