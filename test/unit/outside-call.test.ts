import { afterAll, beforeAll, expect, test } from 'vitest';
import { callOutside } from '../../lib/basics/outside-call.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';

let server;
let other;
let otherCalls = 0;

beforeAll(async () => {
  other = await serveOnLoopback(() => Buffer.from(String(++otherCalls)));
  server = await serveOnLoopback(({ url, method, headers }, body, response) => {
    const redirects = { '/moved': '/echo', '/away': other.url, '/loop': '/loop' };
    if (redirects[url]) return response.writeHead(302, { Location: redirects[url] }).end();
    if (url === '/silent') return undefined;
    if (url === '/unfinished') return response.write('a start');
    if (url === '/cut') return response.writeHead(200, { 'Content-Length': 99 }).write('a', () => response.destroy());
    if (url === '/large') return Buffer.alloc(1001);
    if (url !== '/echo') return response.writeHead(404).end();
    return Buffer.from(JSON.stringify([method, headers['content-type'], headers.authorization, String(body)]));
  });
});
afterAll(() => Promise.all([server.close(), other.close()]));

const call = (path, options = {}) =>
  callOutside({ service: 'The CA', url: server.url + path, maxBytes: 1000, ...options });

test('posts with Basic, also after a redirect on the same host', async () => {
  const options = { post: { type: 'a/b', body: Buffer.from('hello') }, basic: { username: 'me', password: 'pä:ss' } };
  const expected = ['POST', 'a/b', `Basic ${Buffer.from('me:pä:ss').toString('base64')}`, 'hello'];
  expect(JSON.parse(await call('/moved', options))).toEqual(expected);
});

test.each([
  ['/away', 'redirects to another host'],
  ['/loop', 'redirects too often'],
  ['/missing?key=secret', 'answered HTTP 404'],
  ['/large', 'answered with more than 1000 bytes'],
  ['/cut', 'cannot be reached (ECONNRESET)'],
  ['/silent', 'did not answer in time', { timeoutMs: 50 }],
  ['/unfinished', 'did not answer in time', { timeoutMs: 50 }],
  ['/echo', 'did not answer in time', { signal: AbortSignal.abort() }],
])('refuses %s: %s', async (path, problem, options = {}) => {
  const message = `The CA at ${new URL(server.url).host} ${problem}.`;
  await expect(call(path, options)).rejects.toMatchObject({ reason: 'unavailable', message });
  expect(otherCalls).toBe(0);
});

test('refuses an address that is not http or https', async () => {
  await expect(call('', { url: server.url.replace('http', 'ldap') })).rejects.toThrow('has no http or https address');
});
