import * as z from 'zod';
import type { Settings } from '../../lib/aws/runtime/settings.ts';
import { warningsField } from '../admin/warnings.ts';
import type { Endpoint } from '../http/endpoint.ts';
import type { FunctionParts } from '../http/handler.ts';
import { WARNINGS_HEADER } from '../http/warnings.ts';
import { type FunctionName, functionOf, type Route, routesFor } from '../routes.ts';
import { Components, jsonSchema, type Schema } from './components.ts';
import { operationIdOf, tagOf, tags } from './operations.ts';
import { answerNameOf, requestNameOf } from './schema-names.ts';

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
const binary = { type: 'string', format: 'binary' };
const bodyTypes = { json: 'application/json', form: 'application/x-www-form-urlencoded' };

/** Built from the route table and the schemas that the handlers themselves use. */
export function openapiDocument({ baseUrl, info, v2Dialect }: Settings, parts: AllParts) {
  const served = routesFor(v2Dialect).flatMap((route) => {
    const endpoint = parts[functionOf(route)].endpoints[route.endpoint];
    return endpoint && route.method !== 'ANY' ? [{ route, endpoint }] : [];
  });
  const components = new Components();
  components.add('Error', jsonSchema(errorSchema, 'output'));
  const described = served.map((each) => ({ ...each, rest: operation(each.route, each.endpoint, components) }));
  const { schemas, refer } = components.finish();

  const paths: Record<string, Record<string, object>> = {};
  for (const { route, endpoint, rest } of described) {
    const parameters = [...pathParameters(route), ...queryParameters(endpoint, refer)];
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: { ...rest, parameters } };
  }
  return {
    openapi: '3.1.0',
    info: { title: info.name, description: info.description, version: API_VERSION },
    servers: [{ url: baseUrl }],
    tags,
    paths,
    components: { securitySchemes, schemas },
  };
}

function operation(route: Route, endpoint: Endpoint, components: Components): object {
  const { scheme } = endpoint.auth;
  const mayUseBody = scheme === 'client' || scheme === 'password';
  return {
    operationId: operationIdOf(route),
    summary: endpoint.summary,
    tags: [tagOf(route)],
    security: scheme === 'none' ? [] : [{ [scheme]: [] }, ...(mayUseBody ? [{}] : [])],
    requestBody: route.method === 'GET' ? undefined : requestBody(route, endpoint, components),
    responses: responses(route, endpoint, components),
  };
}

function pathParameters({ path }: Route): object[] {
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  return names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
}

function queryParameters({ input }: Endpoint, refer: (schema: Schema) => Schema): object[] {
  if (input.source !== 'query' || !input.schema) return [];
  const { properties = {}, required = [] } = jsonSchema(input.schema, 'input');
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema: refer(schema as Schema),
  }));
}

function requestBody(route: Route, { input }: Endpoint, components: Components): object | undefined {
  const { source, schema, optional } = input;
  if (source === 'file') return { required: true, content: { 'application/octet-stream': { schema: binary } } };
  if (!schema || (source !== 'json' && source !== 'form')) return undefined;
  const named = components.add(requestNameOf(route.endpoint), jsonSchema(schema, 'input'));
  return { required: !optional, content: { [bodyTypes[source]]: { schema: named } } };
}

function responses(route: Route, endpoint: Endpoint, components: Components): object {
  const { status = 200, auth, output, produces = [] } = endpoint;
  const otherContent = Object.fromEntries(produces.map((type) => [type, {}]));
  if (route.dialect === 'page') {
    return {
      200:
        produces.length > 0
          ? { description: 'A file', content: otherContent }
          : { description: 'A page', content: { 'text/html': {} } },
      '3XX': { description: 'On to the client or an identity provider' },
      default: { description: 'A page that explains the error', content: { 'text/html': {} } },
    };
  }
  const mayWarn = auth.scheme === 'admin';
  const answer = mayWarn && output instanceof z.ZodObject ? output.extend({ warnings: warningsField }) : output;
  const named = answer && components.add(answerNameOf(route.endpoint), jsonSchema(answer, 'output'));
  const content = {
    ...(named && { 'application/json': { schema: named } }),
    ...otherContent,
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
