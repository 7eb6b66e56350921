import * as z from 'zod';
import { noSuchPath, Refusal } from '../../lib/basics/errors.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { logoOf } from '../pages/parts/logo.ts';

/** Every method of CSC 1.0.4.0 to 2.2. One that has no route is not built. */
const CSC_METHOD =
  /(^|\/)csc\/v[12]\/(auth\/login|credentials\/(authorize|authorizeCheck|getChallenge|sendOTP|extendTransaction|create|delete)|signatures\/(signDoc|signPolling|timestamp))$/;

export const home = endpoint({
  summary: 'Say where to start',
  auth: anyone,
  input: noInput,
  output: z.object({ name: z.string(), links: z.record(z.string(), z.string()) }),
  handle: ({
    context: {
      settings: { info, baseUrl },
    },
  }) => ({
    name: info.name,
    links: {
      cscV1: `${baseUrl}/csc/v1/info`,
      cscV2: `${baseUrl}/csc/v2/info`,
      oauth2: `${baseUrl}/.well-known/oauth-authorization-server`,
      openapi: `${baseUrl}/openapi.json`,
    },
  }),
});

export const logo = endpoint({
  summary: 'The logo that `info` points to',
  auth: anyone,
  input: noInput,
  produces: ['image/png', 'image/jpeg'],
  handle({ context }) {
    const { type, bytes } = logoOf(context.settings);
    return new Reply(200, { 'Content-Type': type, 'Cache-Control': 'public, max-age=3600' }, bytes);
  },
});

export const unknownPath = endpoint({
  summary: 'Any other path',
  auth: anyone,
  input: noInput,
  handle({ request }) {
    const method = CSC_METHOD.exec(request.pathParameter('proxy'))?.[2];
    if (method) throw new Refusal('not_implemented', `The CSC method ${method} is not implemented here`);
    throw noSuchPath();
  },
});
