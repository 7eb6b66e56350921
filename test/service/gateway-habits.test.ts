import { get } from 'node:http';
import { expect, test } from 'vitest';
import { createHttpHandler } from '../../functions/http/handler.ts';
import { parts } from '../../functions/lambdas/all.ts';
import { useSandbox } from '../support/deployment.ts';

const tenant = useSandbox();

test.each(Object.keys(parts))('the function %s answers 404 for a route that an update removed', async (name) => {
  const event = { resource: '/csc/v2/removed', httpMethod: 'POST', requestContext: { requestId: 'request' } };
  const { statusCode, body } = await createHttpHandler(tenant.sandbox.service, parts[name])(event, {});
  expect([statusCode, JSON.parse(body).error]).toEqual([404, 'not_found']);
});

test.each([
  ['{', 'answers 400'],
  ['}', 'answers 400'],
  ['|', 'answers 400'],
  [';', 'splits it'],
  ['%7B%7D%7C%3B', undefined],
])('the sandbox warns of a query with %s if API Gateway would not take it', async (text, words) => {
  const start = tenant.logs.length;
  const { port } = new URL(tenant.baseUrl);
  const response = await new Promise((resolve) =>
    get({ host: '127.0.0.1', port, path: `/csc/v2/info?a=secret${text}` }, resolve),
  );
  expect(response.resume().statusCode).toBe(200);
  const warnings = tenant.logs.slice(start).filter(({ level }) => level === 'warn');
  expect(warnings).toEqual(words ? [{ level: 'warn', message: expect.stringContaining(words) }] : []);
  expect(JSON.stringify(warnings)).not.toContain('secret');
});
