import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { fetchOrProxy } from '../../lib/basics/http-request.ts';
import { callOutside } from '../../lib/basics/outside-call.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { startProxy } from '../support/loopback-proxy.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import { certify, extension } from '../support/pki/certificates.ts';
import { kmsCsc, sample, signerOf } from './command-line.ts';

const proxy = await startProxy();
const directory = useTemporaryDirectory();
const echo = await serveOnLoopback(({ method, url }, body, response) =>
  url === '/empty' ? response.writeHead(204).end() : Buffer.from(`${method} ${url} ${body}`),
);
/** Only the proxy can find this host. */
const farEcho = echo.url.replace('127.0.0.1', 'far.invalid');
const secureEcho = echo.url.replace('http:', 'https:');
const ask = (url, more = {}) => callOutside({ service: 'The CA', url, maxBytes: 100, ...more }).then(String);

beforeEach(() => {
  Object.assign(proxy, { seen: [], isSilent: false });
  const variables = { https_proxy: proxy.url, http_proxy: proxy.url, no_proxy: '', NO_PROXY: '' };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
});
afterEach(() => vi.unstubAllEnvs());
afterAll(() => Promise.all([proxy.close(), echo.close()]));

test('sign reaches an https service through the proxy, and checks its certificate', async () => {
  const names = der.sequence(der.tlv(der.TAG.context + 2, Buffer.from('localhost')));
  const { pem: cert, privateKey } = certify('Sandbox', undefined, { extensions: [extension('2.5.29.17', names)] });
  const [data, trusted, input] = ['data', 'tls.pem', 'a.pdf'].map((name) => join(directory, name));
  writeFileSync(trusted, cert);
  writeFileSync(input, sample);
  const tls = { cert, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  const sandbox = await startSandbox({ directory: data, port: 0, tls, log() {} });
  onTestFinished(sandbox.stop);
  const command = fileURLToPath(new URL('../../cli/kms-csc.js', import.meta.url));
  const sign = (...args) =>
    promisify(execFile)(process.execPath, [command, ...args], {
      env: { ...process.env, NODE_EXTRA_CA_CERTS: trusted },
    });

  await sign('sign', input, '--level', 'B-T', '--sandbox', data);
  expect(await signerOf(join(directory, 'a.signed.pdf'))).toBeTruthy();
  expect(new Set(proxy.seen)).toEqual(new Set([`CONNECT ${new URL(sandbox.baseUrl).host}`]));
  // The proxy has a name that the certificate holds, and the address that is asked for does not.
  vi.stubEnv('https_proxy', proxy.url.replace('127.0.0.1', 'localhost'));
  const byAddress = sandbox.baseUrl.replace('localhost', '127.0.0.1');
  await expect(sign('doctor', '--url', byAddress)).rejects.toMatchObject({ stdout: expect.stringMatching(/ALTNAME/) });
});

test('plain http goes through the proxy, unless it leads to this machine', async () => {
  const post = { type: 'text/plain', body: Buffer.from('hello') };
  expect(await ask(`${farEcho}/ocsp?a`, { post })).toBe('POST /ocsp?a hello');
  const answer = await fetchOrProxy(`${farEcho}/token`, { method: 'POST', body: new URLSearchParams({ a: 'b' }) });
  expect([answer.url, await answer.text()]).toEqual([`${farEcho}/token`, 'POST /token a=b']);
  expect((await fetchOrProxy(`${farEcho}/empty`, {})).status).toBe(204);
  expect(await ask(`${echo.url}/near`)).toBe('GET /near ');
  expect(proxy.seen).toEqual([`POST ${farEcho}/ocsp?a`, `POST ${farEcho}/token`, `GET ${farEcho}/empty`]);
});

test('a proxy that refuses is named, without its password', async () => {
  vi.stubEnv('https_proxy', `me:wrong@${proxy.host}`);
  await expect(ask(secureEcho)).rejects.toThrow(`cannot be reached through the proxy ${proxy.host} (HTTP 407).`);
  const { stderr } = await kmsCsc(['doctor', '--url', secureEcho]).then((run) => ({ stderr: run.stdout + run.stderr }));
  expect(stderr).toContain(`through the proxy ${proxy.host} (HTTP 407)`);
  expect(stderr).not.toContain('wrong@');
});

test('a proxy that never answers does not outlast the deadline', async () => {
  proxy.isSilent = true;
  await expect(ask(secureEcho, { timeoutMs: 300 })).rejects.toThrow('did not answer in time');
});

test("the AWS calls of bootstrap go through the proxy, and so does its sign-in's", async () => {
  vi.stubEnv('XDG_CONFIG_HOME', directory);
  vi.stubEnv('AWS_ENDPOINT_URL', secureEcho);
  await kmsCsc(['bootstrap', '--stack', 'Stack']);
  expect(proxy.seen).toContain(`CONNECT ${new URL(secureEcho).host}`);

  const config = join(directory, 'aws-config');
  const token = join(directory, 'token');
  writeFileSync(token, 'token');
  writeFileSync(config, `[profile web]\nrole_arn=arn:aws:iam::000000000000:role/a\nweb_identity_token_file=${token}\n`);
  vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
  vi.stubEnv('AWS_CONFIG_FILE', config);
  vi.stubEnv('AWS_ENDPOINT_URL', echo.url);
  vi.stubEnv('AWS_ENDPOINT_URL_STS', secureEcho);
  proxy.seen = [];
  await kmsCsc(['bootstrap', '--stack', 'Stack', '--aws-profile', 'web']);
  expect(proxy.seen).toContain(`CONNECT ${new URL(secureEcho).host}`);
});
