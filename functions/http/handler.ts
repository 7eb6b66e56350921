import middy from '@middy/core';
import type { APIGatewayProxyEvent, APIGatewayProxyResult, Context as LambdaContext } from 'aws-lambda';
import { withContext } from '../../lib/aws/runtime/context.ts';
import type { Service } from '../../lib/aws/runtime/service.ts';
import { noSuchPath, Refusal } from '../../lib/basics/errors.ts';
import { type EndpointName, greedyPrefixes, type Route, routesFor } from '../routes.ts';
import type { Endpoint } from './endpoint.ts';
import { resourceMatcher } from './match-resource.ts';
import { commonHeaders, cors, type HttpContext, type RefusalRenderer, renderErrors, requestLog } from './middleware.ts';
import { Reply } from './reply.ts';
import { HttpRequest } from './request.ts';

export type HttpHandler = (event: APIGatewayProxyEvent, context: LambdaContext) => Promise<APIGatewayProxyResult>;

/** What one Lambda function is made of. */
export interface FunctionParts {
  endpoints: Partial<Record<EndpointName, Endpoint>>;
  renderRefusal: RefusalRenderer;
}

/** A stage goes on sending a path that an update removed, until API Gateway's next deployment. */
const REMOVED_ROUTE: Route = { method: 'ANY', path: '/{proxy+}', endpoint: 'unknownPath', dialect: 'admin', base: '' };

export function createHttpHandler(service: Service, { endpoints, renderRefusal }: FunctionParts): HttpHandler {
  const routesByPath = new Map<string, Route[]>();
  for (const route of routesFor(service.settings.v2Dialect).filter(({ endpoint }) => endpoint in endpoints)) {
    routesByPath.set(route.path, [...(routesByPath.get(route.path) ?? []), route]);
  }

  // Requests have their own deadline, which leaves time to give an allowance back.
  const serve = middy<APIGatewayProxyEvent, Reply, Error, HttpContext>({ timeoutEarlyInMillis: 0 })
    .use([requestLog, commonHeaders, cors, renderErrors(renderRefusal)])
    .handler(async ({ httpMethod }, { exchange, allowed }) => {
      if (exchange.route === REMOVED_ROUTE) throw noSuchPath();
      if (httpMethod === 'OPTIONS') return new Reply(204, { Allow: allowed.join(', ') });
      const endpoint = endpoints[exchange.route.endpoint];
      if (endpoint && takes(exchange.route, httpMethod)) return endpoint.run(exchange);
      throw new Refusal('method_not_allowed', `This path takes ${allowed.join(', ')}`);
    });

  const matchResource = resourceMatcher([...routesByPath.keys()]);
  function withOwnResource(event: APIGatewayProxyEvent): APIGatewayProxyEvent {
    const prefix = Object.values(greedyPrefixes).find((each) => event.resource === `${each}/{proxy+}`);
    return prefix ? { ...event, ...matchResource(`${prefix}/${event.pathParameters?.proxy}`) } : event;
  }

  return async (sent, lambdaContext) => {
    const event = withOwnResource(sent);
    const routes = routesByPath.get(event.resource) ?? [];
    const route = routes.find((each) => takes(each, event.httpMethod)) ?? routes[0] ?? REMOVED_ROUTE;
    const allowed = routes.map(({ method }) => method);
    const reply = await withContext(service, event.requestContext.requestId, (context) =>
      serve(event, { ...lambdaContext, allowed, exchange: { context, route, request: new HttpRequest(event) } }),
    );
    return reply.toResult();
  };
}

function takes({ method }: Route, httpMethod: string): boolean {
  return method === httpMethod || method === 'ANY';
}
