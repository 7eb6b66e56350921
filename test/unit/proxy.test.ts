import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { proxyFor } from '../../lib/basics/proxy.ts';

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

function proxyOf(address: string, variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return proxyFor(new URL(address))?.origin;
}

test.each([
  ['https://a.example', { HTTPS_PROXY: 'http://p:1' }, 'http://p:1'],
  ['https://a.example', { HTTPS_PROXY: 'http://p:1', https_proxy: 'https://q:2' }, 'https://q:2'],
  ['https://a.example', { https_proxy: 'p:3128' }, 'http://p:3128'],
  ['https://a.example', { HTTP_PROXY: 'http://p:1' }, undefined],
  ['http://a.example', { http_proxy: 'http://p:1' }, 'http://p:1'],
  ['https://localhost', { HTTPS_PROXY: 'http://p:1' }, 'http://p:1'],
  ['http://localhost:8080', { HTTP_PROXY: 'http://p:1' }, undefined],
  ['http://127.0.0.2', { HTTP_PROXY: 'http://p:1' }, undefined],
  ['http://[::1]', { HTTP_PROXY: 'http://p:1' }, undefined],
])('%s with %o goes through %s', (address, variables, proxy) => {
  expect(proxyOf(address, variables)).toBe(proxy);
});

test.each([
  ['*', 'a.example', true],
  ['x, A.example ,y', 'a.example', true],
  ['a.example', 'b.a.example', true],
  ['.a.example', 'a.example', true],
  ['*.a.example', 'b.a.example', true],
  ['a.example', 'aa.example', false],
  ['a.example:443', 'a.example', true],
  ['a.example:8443', 'a.example', false],
  ['127.0.0.1:8443', '127.0.0.1:8443', true],
  ['0.0.1', '127.0.0.1', false],
  ['10.0.0.0/8', '10.1.2.3', true],
  ['10.0.0.0/8,10.0.0.0/99', '11.1.2.3', false],
  ['::1', '[::1]', true],
  ['[::1]:443', '[::1]', true],
  [',', 'a.example', false],
])('no_proxy=%s exempts %s: %s', (no_proxy, host, isExempt) => {
  expect(proxyOf(`https://${host}`, { HTTPS_PROXY: 'http://p:1', no_proxy }) === undefined).toBe(isExempt);
});

test('a proxy of another kind is refused, and its password is not shown', () => {
  expect(() => proxyOf('https://a.example', { HTTPS_PROXY: 'socks5://me:secret@p:1' })).toThrow(
    /^HTTPS_PROXY must be the http:\/\/ or https:\/\/ address of a proxy\.$/,
  );
});
