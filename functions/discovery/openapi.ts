import * as z from 'zod';
import { anyone } from '../http/authorization.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';

export const openapi = endpoint({
  summary: 'This OpenAPI 3.1 document',
  guard: anyone,
  input: noInput,
  output: z.looseObject({ openapi: z.string() }),
  async handle({ context }) {
    // It draws in every function's schemas, which `info` should not wait for.
    const { openapiDocument } = await import('../openapi/document.ts');
    return openapiDocument(context.settings);
  },
});
