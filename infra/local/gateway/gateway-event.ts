import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { APIGatewayProxyEvent } from 'aws-lambda';
import type { Match } from '../../../functions/http/match-resource.ts';

function grouped(pairs: Iterable<[string, string]>) {
  const all = new Map<string, string[]>();
  for (const [name, value] of pairs) all.set(name, [...(all.get(name) ?? []), value]);
  const last = Object.fromEntries([...all].map(([name, values]) => [name, values.at(-1)]));
  return { all: Object.fromEntries(all), last, isEmpty: all.size === 0 };
}

export interface Arrival {
  message: IncomingMessage;
  /** Without the stage, still percent-encoded. */
  path: string;
  queryString: string;
  stage: string;
  body: Buffer;
}

/** The event of a REST API whose binary media types match everything, so that every body arrives in base64. */
export function restEvent({ message, path, queryString, stage, body }: Arrival, match: Match): APIGatewayProxyEvent {
  const { rawHeaders, method: httpMethod = 'GET' } = message;
  const headers = grouped(
    rawHeaders.flatMap((name, place): [string, string][] => (place % 2 ? [] : [[name, rawHeaders[place + 1] ?? '']])),
  );
  const query = grouped(new URLSearchParams(queryString));
  const identity = { sourceIp: message.socket.remoteAddress, userAgent: message.headers['user-agent'] ?? null };
  return {
    resource: match.resource,
    path,
    httpMethod,
    headers: headers.last,
    multiValueHeaders: headers.all,
    queryStringParameters: query.isEmpty ? null : query.last,
    multiValueQueryStringParameters: query.isEmpty ? null : query.all,
    pathParameters: Object.keys(match.pathParameters).length > 0 ? match.pathParameters : null,
    stageVariables: null,
    body: body.length > 0 ? body.toString('base64') : null,
    isBase64Encoded: body.length > 0,
    requestContext: {
      accountId: '000000000000',
      apiId: 'sandbox',
      authorizer: undefined,
      protocol: `HTTP/${message.httpVersion}`,
      httpMethod,
      // The other members describe IAM and Cognito callers, which this API has none of.
      identity: identity as APIGatewayProxyEvent['requestContext']['identity'],
      path: stage ? `/${stage}${path}` : path,
      stage: stage || 'sandbox',
      requestId: randomUUID(),
      requestTimeEpoch: Date.now(),
      resourceId: 'sandbox',
      resourcePath: match.resource,
    },
  };
}
