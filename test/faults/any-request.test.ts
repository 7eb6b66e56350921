import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { parts } from '../../functions/lambdas/all.ts';
import { functionOf, type Route } from '../../functions/routes.ts';
import { useSandbox } from '../support/deployment.ts';
import { hostileText, hostileValue, mutate, mutation } from '../support/hostile-values.ts';
import { alwaysRefused, type Example, routeExamples, routes, sendExample } from '../support/route-examples.ts';

/** Shared among the routes of an endpoint. Raise it to search further. */
const RUNS_PER_ENDPOINT = Number(process.env.CSC_TEST_RUNS ?? 20);

const tenant = useSandbox();
let examples;
beforeAll(async () => {
  // Saving a provider fetches its metadata, and a spoilt address could name any host.
  const { fetch } = globalThis;
  vi.spyOn(globalThis, 'fetch').mockImplementation((url, options) =>
    String(url).startsWith(`${tenant.baseUrl}/`) ? fetch(url, options) : Promise.reject(new Error('Not the sandbox')),
  );
  examples = await routeExamples(tenant);
});

afterAll(() => vi.restoreAllMocks());

const asText = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));
const asParameters = (members) =>
  members && Object.fromEntries(Object.entries(members).map(([name, value]) => [name, asText(value)]));
const headerText = fc.string({ unit: 'grapheme-ascii', maxLength: 60 });

/** Ways to spoil a valid request. */
function changesFor(route: Route) {
  const { schema, source } = parts[functionOf(route)].endpoints[route.endpoint].input;
  // `provider` would send the service to whichever issuer an earlier case had made up.
  const names = Object.keys(schema?.shape ?? { unknown: true }).filter((name) => name !== 'provider');
  const place = route.method === 'GET' ? 'query' : ({ none: 'query', file: 'body' }[source] ?? source);
  const encode = { json: (same) => same, body: asText }[place] ?? asParameters;
  const changing = (change) => (valid: Example) => ({ ...valid, [place]: encode(change(valid[place])) });
  const bodies = fc.oneof(fc.uint8Array(), hostileText, hostileValue.map(asText));
  return fc.oneof(
    {
      weight: source === 'none' ? 0 : 8,
      arbitrary: mutation.map((change) => changing((members) => mutate(members, change))),
    },
    {
      weight: schema ? 6 : 0,
      arbitrary: fc
        .tuple(fc.constantFrom(...(names.length > 0 ? names : ['unknown'])), hostileValue)
        .map(([name, value]) => changing((members) => ({ ...members, [name]: value }))),
    },
    {
      weight: route.path.includes('{') ? 3 : 0,
      arbitrary: fc
        .tuple(fc.constantFrom(...(route.path.match(/(?<=\{)\w+/g) ?? [''])), hostileText)
        // A URL parser would resolve dots and an empty segment to another route.
        .map(([name, text]) => (valid) => ({
          ...valid,
          at: { ...valid.at, [name]: /^\.{0,2}$/.test(text) ? '%' : text },
        })),
    },
    {
      weight: route.method === 'GET' ? 0 : 2,
      arbitrary: bodies.map((body) => (valid) => ({ ...valid, json: undefined, form: undefined, body })),
    },
    fc
      .tuple(
        fc.constantFrom('authorization', 'cookie', 'accept-language', 'origin'),
        fc.constantFrom('', 'Bearer ', 'Basic '),
        headerText,
      )
      .map(([name, prefix, text]) => (valid) => ({ ...valid, headers: { ...valid.headers, [name]: prefix + text } })),
    fc.tuple(hostileText, hostileText).map((basic) => (valid) => ({ ...valid, basic })),
  );
}

function secretsOf({ token, json, form }: Example) {
  const oneTime = [token, json?.SAD, json?.token, form?.token, form?.refresh_token, form?.code, form?.invitation];
  return [...examples.secrets, ...oneTime.filter(Boolean)];
}

test.each(routes.map((route, seed) => ({ ...route, seed })))(
  'no request to $method $path is a fault, shows a secret, or is refused after spending something',
  async (route) => {
    const property = fc.asyncProperty(fc.noBias(changesFor(route)), async (spoil) => {
      const valid = await examples.exampleFor(route);
      const spoilt = spoil(valid);
      tenant.logs.length = 0;
      const { status, headers, text, body } = await sendExample(tenant, route, spoilt);
      const evidence = JSON.stringify({ spoilt, logs: tenant.logs }, (_, value) => value?.slice?.(0, 300) ?? value);

      expect(status, evidence).toBeLessThan(500);
      // The example's identity provider is the service itself, which so gets a request for its metadata.
      const own = tenant.logs.filter(
        ({ message }) => route.method === 'GET' || !message.startsWith('GET /.well-known/'),
      );
      expect(
        own.map(({ level }) => level),
        evidence,
      ).toEqual(['info']);
      expect(headers.has('x-injected')).toBe(false);
      const shown = JSON.stringify([tenant.logs, [...headers], status >= 400 && text]);
      for (const secret of secretsOf(valid)) expect(shown).not.toContain(secret);
      if (status < 400) return;
      if (route.dialect !== 'page') expect(body, evidence).toHaveProperty('error');
      if (!alwaysRefused.includes(route.endpoint)) {
        expect((await sendExample(tenant, route, valid)).status, evidence).toBeLessThan(400);
      }
    });
    const siblings = routes.filter(({ endpoint }) => endpoint === route.endpoint).length;
    const numRuns = Math.max(5, Math.ceil(RUNS_PER_ENDPOINT / siblings));
    await fc.assert(property, { seed: route.seed, numRuns, endOnFailure: true });
  },
  RUNS_PER_ENDPOINT * 5000,
);

// Free-form JSON that is stored: DynamoDB holds fewer numbers and names than JSON does.
test.each([{ extra: 1e300 }, { extra: 5e-324 }, { constructor: 'x' }, { '': 1 }, { kid: [1e300] }])(
  "a client's public key with the member %j is no fault",
  async (member) => {
    const route = routes.find(({ endpoint }) => endpoint === 'updateClient');
    const valid = await examples.exampleFor(route);
    Object.assign(valid, { json: { ...valid.json, jwks: { keys: [{ ...valid.json.jwks.keys[0], ...member }] } } });
    expect((await sendExample(tenant, route, valid)).status).toBeLessThan(500);
  },
);
