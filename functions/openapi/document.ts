import * as z from 'zod';
import type { Settings } from '../../lib/aws/settings.ts';
import { warningsField } from '../admin/warnings.ts';
import type { Endpoint } from '../http/endpoint.ts';
import type { FunctionParts } from '../http/handler.ts';
import { WARNINGS_HEADER } from '../http/warnings.ts';
import { type FunctionName, functionOf, type Route, routesFor } from '../routes.ts';

export type AllParts = Record<FunctionName, FunctionParts>;

const API_VERSION = '1';

const securitySchemes = {
  bearer: { type: 'http', scheme: 'bearer', description: 'An access token, or a SAD where it may stand alone.' },
  admin: { type: 'http', scheme: 'bearer', description: 'From client_credentials with the scope admin.' },
  client: { type: 'http', scheme: 'basic', description: 'Or client_secret or client_assertion in the form.' },
  password: { type: 'http', scheme: 'basic', description: "The user's own password. Or refresh_token in the body." },
};

const errorSchema = z.object({ error: z.string(), error_description: z.string().optional() });
const errorHeaders = {
  'Retry-After': { description: 'On a 503 or a 429: the seconds to wait.', schema: { type: 'integer' } },
};
const warningHeaders = {
  [WARNINGS_HEADER]: {
    description: 'The warnings, as a JSON array, when the body is not JSON.',
    schema: { type: 'string' },
  },
};
const bodyTypes = { json: 'application/json', form: 'application/x-www-form-urlencoded' };

/** Built from the route table and the schemas that the handlers themselves use. */
export function openapiDocument({ baseUrl, info, v2Dialect }: Settings, parts: AllParts) {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routesFor(v2Dialect)) {
    const endpoint = parts[functionOf(route)].endpoints[route.endpoint];
    if (!endpoint || route.method === 'ANY') continue;
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route, endpoint) };
  }
  return {
    openapi: '3.1.0',
    info: { title: info.name, description: info.description, version: API_VERSION },
    servers: [{ url: baseUrl }],
    paths,
    components: { securitySchemes, schemas: { Error: jsonSchema(errorSchema, 'output') } },
  };
}

function operation(route: Route, endpoint: Endpoint): object {
  const { scheme } = endpoint.auth;
  const mayUseBody = scheme === 'client' || scheme === 'password';
  return {
    operationId: `${route.method} ${route.path}`.toLowerCase().replace(/\W+/g, '_').replace(/_$/, ''),
    summary: endpoint.summary,
    tags: [route.base || (route.dialect === 'admin' ? 'service' : '/oauth2')],
    security: scheme === 'none' ? [] : [{ [scheme]: [] }, ...(mayUseBody ? [{}] : [])],
    parameters: [...pathParameters(route), ...queryParameters(endpoint)],
    requestBody: route.method === 'GET' ? undefined : requestBody(endpoint),
    responses: responses(route, endpoint),
  };
}

function pathParameters({ path }: Route): object[] {
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  return names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
}

function queryParameters({ input }: Endpoint): object[] {
  if (input.source !== 'query' || !input.schema) return [];
  const { properties = {}, required = [] } = jsonSchema(input.schema, 'input');
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
}

function requestBody({ input: { source, schema, optional } }: Endpoint): object | undefined {
  if (source === 'file') return { required: true, content: { 'application/octet-stream': {} } };
  if (!schema || (source !== 'json' && source !== 'form')) return undefined;
  return { required: !optional, content: { [bodyTypes[source]]: { schema: jsonSchema(schema, 'input') } } };
}

function responses({ dialect }: Route, { status = 200, auth, output, produces = [] }: Endpoint): object {
  if (dialect === 'page') {
    return {
      200: { description: 'A page', content: { 'text/html': {} } },
      '3XX': { description: 'On to the client or an identity provider' },
      default: { description: 'A page that explains the error', content: { 'text/html': {} } },
    };
  }
  const mayWarn = auth.scheme === 'admin';
  const answer = mayWarn && output instanceof z.ZodObject ? output.extend({ warnings: warningsField }) : output;
  const content = {
    ...(answer && { 'application/json': { schema: jsonSchema(answer, 'output') } }),
    ...Object.fromEntries(produces.map((type) => [type, {}])),
  };
  const error = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } };
  return {
    [status]: {
      description: 'Success',
      headers: mayWarn ? warningHeaders : undefined,
      content: Object.keys(content).length > 0 ? content : undefined,
    },
    default: { description: 'A refusal', headers: errorHeaders, content: error },
  };
}

function jsonSchema(schema: z.core.$ZodType, io: 'input' | 'output') {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return rest;
}
