import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { APIGatewayProxyResult, Context as LambdaContext } from 'aws-lambda';
import { createHttpHandler } from '../../../functions/http/handler.ts';
import { resourceMatcher } from '../../../functions/http/match-resource.ts';
import { Reply } from '../../../functions/http/reply.ts';
import { parts } from '../../../functions/lambdas/all.ts';
import { functionNames, functionsByPath, routesFor } from '../../../functions/routes.ts';
import type { Service } from '../../../lib/aws/runtime/service.ts';
import { describeFault } from '../../../lib/basics/errors.ts';
import { LAMBDA_PAYLOAD_BYTES } from '../../../lib/basics/limits.ts';
import { timestampingFunction } from '../../../lib/directory/authorities/built-in/stamp.ts';
import { wakingFunction } from '../../../lib/directory/on-demand/waking-function.ts';
import { BODY_TOO_LARGE } from '../../construct/api/gateway-words.ts';
import { restEvent } from './gateway-event.ts';
import { queryWarning } from './query-warning.ts';

/** Stands in for API Gateway and Lambda: HTTP in, a REST event to the deployed handler, its result out. */
export function gateway(service: Service, stage = ''): RequestListener {
  service.timestampingFunction = timestampingFunction(service, 'timestamping');
  service.wakingFunction = wakingFunction(service, 'waking');
  const owners = functionsByPath(routesFor(service.settings.v2Dialect));
  const matchResource = resourceMatcher([...owners.keys()]);
  const handlers = new Map(functionNames.map((name) => [name, createHttpHandler(service, parts[name])]));
  const prefix = stage ? `/${stage}` : '';

  async function serve(message: IncomingMessage): Promise<APIGatewayProxyResult> {
    const [, target = '', queryString = ''] = /^([^?]*)\??(.*)$/s.exec(message.url ?? '') ?? [];
    const path = target.slice(prefix.length) || '/';
    const match = target.startsWith(prefix) ? matchResource(path) : undefined;
    const functionName = match && owners.get(match.resource);
    const handler = functionName && handlers.get(functionName);
    const body = await readBody(message);
    if (!match || !handler) return gatewayError(404, 'not_found', `Every path starts with ${prefix}/`);
    const warning = queryWarning(queryString);
    if (warning) service.log({ level: 'warn', message: `${message.method} ${match.resource}: ${warning}` });
    const event = restEvent({ message, path, queryString, stage, body }, match);
    if (!fitsLambda(event)) return gatewayError(413, 'invalid_request', BODY_TOO_LARGE);
    // The handlers use nothing else of Lambda's context.
    const result = await handler(event, {
      awsRequestId: event.requestContext.requestId,
      functionName,
    } as LambdaContext);
    return fitsLambda(result) ? result : gatewayError(502, 'server_error', 'The answer is too large for Lambda');
  }

  return (message, response) => {
    serve(message)
      .then((result) => send(response, result))
      .catch((error) => {
        if (message.errored) return;
        service.log({ level: 'error', message: 'A handler threw', ...describeFault(error) });
        send(response, gatewayError(502, 'server_error', 'The handler failed'));
      });
  };
}

/** Lambda carries the payload as JSON. The body's share is counted, as writing it out would slow large answers down. */
function fitsLambda({ body, ...rest }: { body: string | null }): boolean {
  const escapes = ['"', '\\', '\n', '\r', '\t'].reduce(
    (sum, escaped) => sum + (body ?? '').split(escaped).length - 1,
    0,
  );
  const bodyBytes = Buffer.byteLength(body ?? '') + escapes;
  return Buffer.byteLength(JSON.stringify({ ...rest, body: '' })) + bodyBytes <= LAMBDA_PAYLOAD_BYTES;
}

/** Keeps just enough of a body that is too large to refuse it. */
async function readBody(message: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of message as AsyncIterable<Buffer>) {
    if (length <= LAMBDA_PAYLOAD_BYTES) chunks.push(chunk);
    length += chunk.length;
  }
  return Buffer.concat(chunks);
}

function gatewayError(status: number, error: string, description: string): APIGatewayProxyResult {
  return Reply.json(status, { error, error_description: description }).toResult();
}

function send(response: ServerResponse, result: APIGatewayProxyResult): void {
  response.statusCode = result.statusCode;
  for (const [name, value] of Object.entries(result.headers ?? {})) response.setHeader(name, String(value));
  for (const [name, values] of Object.entries(result.multiValueHeaders ?? {})) {
    response.setHeader(name, values.map(String));
  }
  response.end(Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8'));
}
