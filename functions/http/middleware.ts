import type { MiddlewareObj, Request } from '@middy/core';
import type { APIGatewayProxyEvent, Context as LambdaContext } from 'aws-lambda';
import { describeFault, isRefusal, Refusal } from '../../lib/basics/errors.ts';
import type { Exchange } from './endpoint.ts';
import type { Reply } from './reply.ts';

export interface HttpContext extends LambdaContext {
  exchange: Exchange;
  /** The methods that the path takes. */
  allowed: string[];
}

export type RefusalRenderer = (refusal: Refusal, exchange: Exchange) => Reply;

type Middleware = MiddlewareObj<APIGatewayProxyEvent, Reply, Error, HttpContext>;
type Invocation = Request<APIGatewayProxyEvent, Reply, Error, HttpContext>;

function asRefusal(error: unknown): Refusal {
  return isRefusal(error) ? error : new Refusal('internal', 'The service failed. The request id is in X-Request-Id');
}

/** Middy runs `after` on success and `onError` on failure. These steps apply to either reply. */
function onEveryReply(step: (reply: Reply, invocation: Invocation) => void): Middleware {
  const hook = (invocation: Invocation) => {
    if (invocation.response) step(invocation.response, invocation);
  };
  return { after: hook, onError: hook };
}

export function renderErrors(render: RefusalRenderer): Middleware {
  return {
    onError(invocation) {
      const refusal = asRefusal(invocation.error);
      const { exchange, allowed } = invocation.context;
      const reply = render(refusal, exchange);
      if (refusal.retryAfterSeconds) reply.headers['Retry-After'] = String(refusal.retryAfterSeconds);
      if (refusal.reason === 'method_not_allowed') reply.headers.Allow = allowed.join(', ');
      invocation.response = reply;
    },
  };
}

export const commonHeaders = onEveryReply(({ headers }, { context: { exchange } }) => {
  headers['Cache-Control'] ??= 'no-store';
  headers['X-Content-Type-Options'] = 'nosniff';
  headers['X-Request-Id'] = exchange.context.requestId;
  if (exchange.context.settings.baseUrl.startsWith('https:')) headers['Strict-Transport-Security'] = 'max-age=31536000';
});

/** Never on pages: no other origin may read the authorization endpoint (RFC 9700, 2.6). */
export const cors = onEveryReply(({ headers }, { event, context: { exchange, allowed } }) => {
  const { corsOrigins } = exchange.context.settings;
  if (corsOrigins.length === 0 || exchange.route.dialect === 'page') return;
  headers.Vary = 'Origin';
  const origin = exchange.request.header('origin');
  if (!origin || !corsOrigins.includes(origin)) return;
  headers['Access-Control-Allow-Origin'] = origin;
  headers['Access-Control-Expose-Headers'] = 'Retry-After, X-Request-Id, X-Error-Detail, X-Next-Page-Token, X-Warnings';
  if (event.httpMethod !== 'OPTIONS') return;
  headers['Access-Control-Allow-Methods'] = allowed.join(', ');
  headers['Access-Control-Allow-Headers'] = 'Authorization, Content-Type';
  headers['Access-Control-Max-Age'] = '600';
});

/** One line for each request. It holds the route's pattern and nothing that the caller wrote. */
export const requestLog = onEveryReply(({ status }, { event, error, context: { exchange } }) => {
  const { log, metrics, requestId, settings, startedAt } = exchange.context;
  const refusal = error ? asRefusal(error) : undefined;
  const isFault = refusal?.reason === 'internal' || refusal?.reason === 'unavailable';
  if (refusal) metrics.add(isFault ? 'Faults' : 'Refusals');
  log({
    level: isFault ? 'error' : 'info',
    message: `${event.httpMethod} ${exchange.route.path}`,
    requestId,
    status,
    milliseconds: Math.round(performance.now() - startedAt),
    reason: refusal?.reason,
    ...(isFault && describeFault(error)),
    ...metrics.embedded(settings.deploymentId, refusal?.reason),
  });
});
