import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { beforeAll, expect, test } from 'vitest';
import type { Route } from '../../functions/routes.ts';
import { useSandbox } from '../support/deployment.ts';
import { type Answer, ok } from '../support/http.ts';
import { alwaysRefused, routeExamples, routes, sendExample } from '../support/route-examples.ts';

const tenant = useSandbox();
const ajv = new Ajv2020({ strict: false, validateFormats: false });
const described = routes.filter(({ method }) => method !== 'ANY');
let document;
let exampleFor;

beforeAll(async () => {
  document = await ok(tenant.call('/openapi.json'));
  ({ exampleFor } = await routeExamples(tenant));
});

const operationOf = ({ path, method }: Route) => document.paths[path][method.toLowerCase()];

function expectValid(schema, value) {
  const validate = ajv.compile({ ...schema, components: document.components });
  expect(validate(value) ? [] : validate.errors).toEqual([]);
}

function expectDocumented(route: Route, { status, headers, body, text }: Answer) {
  const { responses } = operationOf(route);
  const { content = {} } =
    status < 400 ? (responses[status] ?? responses[`${String(status)[0]}XX`]) : responses.default;
  const type = headers.get('content-type')?.split(';')[0];
  if (text === '') expect(content).toEqual({});
  else expect(Object.keys(content)).toContain(type);
  if (body !== undefined) expectValid(content[type].schema, body);
}

test('the document is valid OpenAPI 3.1', async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  expect(document.servers).toEqual([{ url: tenant.baseUrl }]);
});

test('it has every route and no other, each under its own operationId', () => {
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(operations.sort()).toEqual(described.map(({ method, path }) => `${method} ${path}`).sort());
  expect(new Set(described.map((route) => operationOf(route).operationId)).size).toBe(described.length);
});

test.each(described)('a real request to $method $path, its answer and its errors agree with it', async (route) => {
  const example = await exampleFor(route);
  const { requestBody, parameters } = operationOf(route);
  if (example.json) expectValid(requestBody.content['application/json'].schema, example.json);
  if (example.form && route.dialect !== 'page') {
    expectValid(requestBody.content['application/x-www-form-urlencoded'].schema, example.form);
  }
  if (!alwaysRefused.includes(route.endpoint)) {
    expect(parameters.map(({ name }) => name)).toEqual(
      expect.arrayContaining(Object.keys({ ...example.query, ...example.at })),
    );
  }

  const { token, basic } = example;
  const body = route.method === 'GET' ? undefined : '[';
  for (const broken of [{ body }, { token, basic, body, query: { maxResults: 0 } }]) {
    expectDocumented(route, await sendExample(tenant, route, broken));
  }
  const answer = await sendExample(tenant, route, example);
  expect(answer.status < 400, answer.text).toBe(!alwaysRefused.includes(route.endpoint));
  expectDocumented(route, answer);
});

test('the schema of an answer admits nothing that is missing or extra', () => {
  const { schema } = document.paths['/csc/v2/signatures/signHash'].post.responses[200].content['application/json'];
  expect([{}, { signatures: [], SAD: '' }, { signatures: [''] }].map((value) => ajv.validate(schema, value))).toEqual([
    false,
    false,
    true,
  ]);
});

test('an error may carry Retry-After', () => {
  const { responses } = document.paths['/csc/v2/signatures/signHash'].post;
  expect(responses.default.headers).toHaveProperty('Retry-After');
});
