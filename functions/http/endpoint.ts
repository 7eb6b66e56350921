import type * as z from 'zod/mini';
import type { Context } from '../../lib/aws/runtime/context.ts';
import type { EndpointName, FunctionName, Route } from '../routes.ts';
import type { Authentication } from './authentication.ts';
import type { Input } from './input.ts';
import type { Reply } from './reply.ts';
import type { HttpRequest } from './request.ts';
import { checkUnreadInput } from './unread-input.ts';
import { replyWithWarnings } from './warnings.ts';

export interface Exchange {
  context: Context;
  request: HttpRequest;
  route: Route;
}

/** What the OpenAPI document says of an endpoint. */
interface Description<Output> {
  summary: string;
  /** Of a successful answer. 200 unless given. */
  status?: number;
  /** The schema of a JSON answer. */
  output?: z.core.$ZodType<Output>;
  /** The media types of answers that are not JSON. */
  produces?: string[];
}

interface Definition<Who, Value, Output> extends Description<Output> {
  auth: Authentication<Who>;
  input: Input<Value>;
  handle(call: Exchange & { who: Who; input: Value }): Promise<NoInfer<Output> | Reply> | NoInfer<Output> | Reply;
}

export interface Endpoint extends Description<unknown> {
  auth: Authentication<unknown>;
  input: Input<unknown>;
  run(exchange: Exchange): Promise<Reply>;
}

export type Endpoints<Name extends FunctionName> = Record<EndpointName<Name>, Endpoint>;

export function endpoint<Who, Value, Output = void>({ handle, ...rest }: Definition<Who, Value, Output>): Endpoint {
  const { auth, input, status = 200 } = rest;
  const isForAdmins = auth.scheme === 'admin';
  return {
    ...rest,
    async run(exchange) {
      exchange.context.sourceAddress = exchange.request.sourceAddress;
      const who = await auth.check(exchange.context, exchange.request);
      const value = input.read(exchange.request);
      if (isForAdmins) checkUnreadInput(input, exchange);
      const answer = await handle({ ...exchange, who, input: value });
      return replyWithWarnings(status, answer, isForAdmins ? exchange.context.warnings : new Set());
    },
  };
}
