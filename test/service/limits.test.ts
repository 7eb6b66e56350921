import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { createHttpHandler } from '../../functions/http/handler.ts';
import { parts } from '../../functions/lambdas/all.ts';
import { limits } from '../../lib/basics/limits.ts';
import { useSandbox } from '../support/deployment.ts';
import { ok, parameters } from '../support/http.ts';
import { watchCalls } from '../support/in-process.ts';
import { limitRequests } from '../support/limit-requests.ts';

const tenant = useSandbox();
let requests;
beforeAll(async () => {
  requests = await limitRequests(tenant);
});

const testedElsewhere = ['passkeyNameLength', 'documentWork', 'unpagedList', 'termsBytes', 'shownBytesPerPeriod'];

test.each(Object.entries(limits).filter(([name]) => !testedElsewhere.includes(name)))(
  '%s: %i is read, and one more is refused by name without a KMS call',
  async (name, limit) => {
    const [words, requestOf] = requests.bySize[name];
    const within = await tenant.call(...(await requestOf(limit)));
    // No token of that length is a real one.
    if (name === 'tokenLength') expect(within.text).not.toMatch(words);
    else await ok(within);

    const tooLarge = await requestOf(limit + 1);
    const { result: beyond, calls } = await watchCalls(tenant.sandbox.service, () => tenant.call(...tooLarge));
    expect([400, 409, 413]).toContain(beyond.status);
    expect(beyond.headers.get('x-error-detail') ?? beyond.body.error_description).toMatch(words);
    expect(calls.filter((call) => call.name !== 'BatchGetItem')).toEqual([]);
  },
);

test('unpagedList: a longer list is cut into pages, not refused', async () => {
  const request = requests.csc('credentials/list', { json: { maxResults: limits.unpagedList + 1 } });
  const { calls } = await watchCalls(tenant.sandbox.service, () => ok(tenant.call(...request)));
  // The one entry more tells whether there is a next page.
  expect(calls.find(({ name }) => name === 'Query').input.Limit).toBe(limits.unpagedList + 1);
});

test('the manual states every limit', () => {
  const page = readFileSync(new URL('../../docs/integrating/limits.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` \| ([\d,]+) \|/gm)];
  expect(Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replaceAll(',', ''))]))).toEqual(limits);
});

test('a form that arrives in base64 gets the same answer as a plain one', async () => {
  const { clientId: client_id, clientSecret: client_secret } = await tenant.newClient({ clientSecret: 'a+b é&=%' });
  const handler = createHttpHandler(tenant.sandbox.service, parts.authorization);
  async function answerTo(form: object, encoding: 'utf8' | 'base64') {
    const event = {
      resource: '/oauth2/token',
      httpMethod: 'POST',
      headers: null,
      requestContext: { requestId: 'request' },
      body: Buffer.from(String(parameters({ client_id, client_secret, ...form }))).toString(encoding),
      isBase64Encoded: encoding === 'base64',
    };
    const { body, ...result } = await handler(event, {});
    const { access_token, ...rest } = JSON.parse(body);
    return { ...result, ...rest, hasToken: access_token !== undefined };
  }
  for (const [grant_type, statusCode] of [
    ['client_credentials', 200],
    ['password', 400],
  ]) {
    const plain = await answerTo({ grant_type }, 'utf8');
    expect(plain).toMatchObject({ statusCode, hasToken: statusCode === 200 });
    expect(await answerTo({ grant_type }, 'base64')).toEqual(plain);
  }
});
