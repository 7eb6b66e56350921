import * as z from 'zod';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { type AllParts, openapiDocument } from './document.ts';

/** The other functions' schemas are loaded on demand, so that `info` does not wait for them on a cold start. */
export function openapiEndpoint(loadParts: () => Promise<AllParts>) {
  return endpoint({
    summary: 'This OpenAPI 3.1 document',
    auth: anyone,
    input: noInput,
    output: z.looseObject({ openapi: z.string() }),
    handle: async ({ context }) => openapiDocument(context.settings, await loadParts()),
  });
}
