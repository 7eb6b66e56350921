import { ResponseType, type RestApi } from 'aws-cdk-lib/aws-apigateway';
import { BODY_TOO_LARGE } from './gateway-words.ts';

type Words = [type: ResponseType, status: number | undefined, error: string, description: string];

/** What API Gateway answers itself. The words are fixed, so nothing that a caller sent comes back. */
const responses: Words[] = [
  [ResponseType.THROTTLED, 429, 'temporarily_unavailable', 'Too many requests. Try again.'],
  [ResponseType.INTEGRATION_TIMEOUT, 503, 'temporarily_unavailable', 'The service did not answer in time. Try again.'],
  // When Lambda throttles a function, API Gateway reports one of these two, with a 500 or 504 of its own.
  [ResponseType.API_CONFIGURATION_ERROR, 503, 'temporarily_unavailable', 'The service is busy. Try again.'],
  [ResponseType.INTEGRATION_FAILURE, 503, 'temporarily_unavailable', 'The service is busy. Try again.'],
  [ResponseType.ACCESS_DENIED, 403, 'access_denied', 'This path may not be called from your address'],
  [ResponseType.WAF_FILTERED, 403, 'access_denied', 'The firewall refused the request'],
  [ResponseType.REQUEST_TOO_LARGE, 413, 'invalid_request', BODY_TOO_LARGE],
  // API Gateway's name for a path that has no method.
  [ResponseType.MISSING_AUTHENTICATION_TOKEN, 404, 'not_found', 'There is no such path. /openapi.json lists them all'],
  [ResponseType.DEFAULT_4XX, undefined, 'invalid_request', 'The gateway refused the request'],
  [ResponseType.DEFAULT_5XX, undefined, 'server_error', 'The service failed. The request id is in X-Request-Id'],
];

export function addGatewayResponses(api: RestApi): void {
  for (const [type, status, error, description] of responses) {
    api.addGatewayResponse(type.responseType, {
      type,
      statusCode: status?.toString(),
      templates: { 'application/json': JSON.stringify({ error, error_description: description }) },
      responseHeaders: {
        'Cache-Control': "'no-store'",
        'X-Request-Id': 'context.requestId',
        ...(error === 'temporarily_unavailable' && { 'Retry-After': "'1'" }),
      },
    });
  }
}
