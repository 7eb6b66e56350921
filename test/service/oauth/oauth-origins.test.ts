import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { call } from '../../support/http.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { runStandardClient } from '../../support/standard-client.ts';

const ALLOWED = 'https://app.example.com';

const tenant = useSandbox({ stage: 'prod', preferences: { corsOrigins: [ALLOWED] } });
let app;

beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

test('oauth4webapi completes every flow behind a stage prefix', async () => {
  expect(tenant.baseUrl).toMatch(/\/prod$/);
  const { sad, documents } = await runStandardClient(tenant.baseUrl, app);
  expect(await app.signsWith(sad, documents)).toBe(true);
});

test("no URL comes from a request's Host header", async () => {
  const forged = 'forged.example.com';
  const headers = {
    host: forged,
    'x-forwarded-host': forged,
    'x-forwarded-proto': 'https',
    forwarded: `host=${forged}`,
  };
  const { baseUrl } = tenant;
  for (const [url, expected] of [
    [`${baseUrl}/.well-known/oauth-authorization-server`, `"token_endpoint":"${baseUrl}/oauth2/token"`],
    [`${baseUrl}/csc/v2/info`, `"oauth2":"${baseUrl}"`],
    [app.url(), `action="${baseUrl}/oauth2/answer"`],
    [app.url({ scope: 'unknown' }), `iss=${encodeURIComponent(baseUrl)}`],
  ]) {
    // Unlike fetch, this sends the Host that it is given.
    const [response] = await once(get(url, { headers }), 'response');
    const whole = response.rawHeaders.join('\n') + (await text(response));
    expect(whole).toContain(expected);
    expect(whole).not.toContain(forged);
  }
});

async function allowedOrigin(url, origin, method) {
  return (await call(url, { method, headers: { origin } })).headers.get('access-control-allow-origin');
}

test.each(['oauth2/token', 'oauth2/pushed_authorize', 'oauth2/revoke', '.well-known/oauth-authorization-server'])(
  'only a listed origin may read %s',
  async (path) => {
    for (const method of ['OPTIONS', path.startsWith('oauth2') ? 'POST' : 'GET']) {
      expect(await allowedOrigin(`${tenant.baseUrl}/${path}`, ALLOWED, method)).toBe(ALLOWED);
      expect(await allowedOrigin(`${tenant.baseUrl}/${path}`, 'https://other.example.com', method)).toBeNull();
    }
  },
);

test.each(['oauth2/authorize', 'csc/v2/oauth2/authorize', 'oauth2/answer'])('no origin may read %s', async (path) => {
  const url = `${tenant.baseUrl}/${path}${new URL(app.url()).search}`;
  for (const method of ['OPTIONS', 'GET', 'POST']) expect(await allowedOrigin(url, ALLOWED, method)).toBeNull();
});

test('a page is not cached, framed or named in a Referer, and scripts cannot read its cookie', async () => {
  expect(Object.fromEntries((await call(app.url())).headers)).toMatchObject({
    'cache-control': 'no-store',
    'content-security-policy': expect.stringMatching(/^default-src 'none';.*frame-ancestors 'none'/),
    'x-frame-options': 'DENY',
    'referrer-policy': 'no-referrer',
    'set-cookie': expect.stringContaining('HttpOnly; SameSite=Lax'),
  });
});
