import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import englishMessages from 'zod/v4/locales/en.js';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { type JsonBodyOptions, type Members, readFormBody, readJsonBody, singleValues } from './body.ts';
import type { HttpRequest } from './request.ts';

// zod/mini comes without messages.
z.config(englishMessages());

/** Where an endpoint's input comes from. The schema also feeds the OpenAPI document. */
export interface Input<Value> {
  source: 'json' | 'form' | 'query' | 'file' | 'none';
  schema?: z.core.$ZodType;
  optional?: boolean;
  read(request: HttpRequest): Value;
}

export type Aliases = Record<string, string[]>;

interface JsonOptions extends JsonBodyOptions {
  /** Runs before the schema. By default it drops `null` members. */
  prepare?: (members: Members) => Members;
}

export function jsonBody<Value>(schema: z.core.$ZodType<Value>, options: JsonOptions = {}): Input<Value> {
  const { optional, prepare = withoutNulls } = options;
  return {
    source: 'json',
    schema,
    optional,
    read: (request) => parse(schema, prepare(readJsonBody(request, options))),
  };
}

export function formBody<Value>(
  schema: z.core.$ZodType<Value>,
  aliases: Aliases = {},
  mostBytes?: number,
): Input<Value> {
  return {
    source: 'form',
    schema,
    read: (request) => parse(schema, withAliases(singleValues(readFormBody(request, mostBytes)), aliases)),
  };
}

export function queryString<Value>(schema: z.core.$ZodType<Value>): Input<Value> {
  return { source: 'query', schema, read: (request) => parse(schema, singleValues(request.query())) };
}

export const fileBody: Input<Buffer> = { source: 'file', read: (request) => request.body() };

export const noInput: Input<undefined> = { source: 'none', read: () => undefined };

export function withoutNulls(members: Members): Members {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== null));
}

/** Moves members that came under another spelling to their own name. Two spellings must not disagree. */
export function withAliases(members: Members, aliases: Aliases): Members {
  const renamed = withoutNulls(members);
  for (const [name, spellings] of Object.entries(aliases)) {
    for (const spelling of spellings) {
      const value = renamed[spelling];
      if (value === undefined) continue;
      if (renamed[name] !== undefined && !isDeepStrictEqual(renamed[name], value)) {
        throw new Refusal('invalid_parameter', `The parameters ${name} and ${spelling} contradict each other`);
      }
      renamed[name] = value;
    }
  }
  return renamed;
}

export function parse<Value>(schema: z.core.$ZodType<Value>, value: unknown, within?: string): Value {
  const result = z.safeParse(schema, value);
  if (result.success) return result.data;
  throw refusalFor(result.error.issues[0], within);
}

/** Zod's messages name what was expected and never quote the value, which may be a secret. */
function refusalFor(issue: z.core.$ZodIssue | undefined, within: string | undefined): Refusal {
  if (issue?.code === 'unrecognized_keys') {
    return invalidParameter((issue.keys[0] ?? '').slice(0, limits.identifierLength), 'there is no such member');
  }
  const path = [...(within ? [within] : []), ...(issue?.path ?? [])];
  const field = String(path[0] ?? 'body');
  const place = path.map((step, depth) => (depth === 0 ? String(step) : `[${String(step)}]`)).join('');
  if (issue?.code !== 'invalid_type') {
    return new Refusal('invalid_parameter', `Invalid parameter ${place}: ${issue?.message}`, { field });
  }
  const type = issue.expected === 'int' || issue.expected === 'number' ? 'integer' : issue.expected;
  return new Refusal('missing_parameter', `Missing (or invalid type) ${type} parameter ${place}`, { field });
}
