import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { beforeAll, expect, test } from 'vitest';
import { parts } from '../../functions/lambdas/all.ts';
import { openapiDocument } from '../../functions/openapi/document.ts';
import { examples } from '../../functions/openapi/examples.ts';
import { namedParts } from '../../functions/openapi/schema-names.ts';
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
  const validate = ajv.compile({ ...schema, components: document.components });
  expect([{}, { signatures: [], SAD: '' }, { signatures: [''] }].map((value) => validate(value))).toEqual([
    false,
    false,
    true,
  ]);
});

test('an error may carry Retry-After', () => {
  const { responses } = document.paths['/csc/v2/signatures/signHash'].post;
  expect(responses.default.headers).toHaveProperty('Retry-After');
});

test('every body has a named schema, and every operation a plain name and a described tag', () => {
  for (const { operationId, tags, requestBody, responses } of described.map(operationOf)) {
    expect(operationId).toMatch(/^[a-z][A-Za-z\d]+$/);
    expect(document.tags.map(({ name }) => name)).toContain(tags[0]);
    const contents = [requestBody, ...Object.values(responses)].flatMap((body) => Object.entries(body?.content ?? {}));
    for (const [, { schema }] of contents.filter(([type]) => /\/json|urlencoded/.test(type))) {
      expect(Object.keys(schema), operationId).toEqual(['$ref']);
    }
  }
});

test('each named enum and inner object is referred to, and not repeated', () => {
  const text = JSON.stringify(document);
  for (const name of Object.keys(namedParts)) expect(text).toContain(`"#/components/schemas/${name}"`);
  expect(text.split('"ECC_NIST_P521"')).toHaveLength(2);
  expect(document.components.schemas.UserPage.properties.items.items).toEqual({ $ref: '#/components/schemas/User' });
  expect(document.components.schemas.SignatureFormat.enum).toEqual(['P', 'C', 'X', 'J']);
});

test.each(Object.keys(examples))('the examples of %s are valid against it', (name) => {
  const schema = document.components.schemas[name];
  expect(schema.examples).toEqual(examples[name]);
  for (const example of schema.examples)
    expectValid({ ...schema, unevaluatedProperties: name === 'AuditRecord' }, example);
});

test('the document is also valid when /csc/v2 speaks the TRIDENT dialect', async () => {
  const settings = { baseUrl: tenant.baseUrl, info: { name: 'Signing' }, v2Dialect: 'trident' };
  const other = JSON.parse(JSON.stringify(openapiDocument(settings, parts)));
  const ids = Object.values(other.paths).flatMap((methods) => Object.values(methods).map((each) => each.operationId));
  expect(new Set(ids).size).toBe(ids.length);
  const validator = new Validator();
  expect(await validator.validate(other)).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();
});
