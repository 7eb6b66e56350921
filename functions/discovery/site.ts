import * as z from 'zod';
import { noSuchPath, Refusal } from '../../lib/basics/errors.ts';
import { anyone } from '../http/authentication.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { logoOf } from '../pages/parts/logo.ts';
import { noticePage } from '../pages/parts/notice.ts';
import { pageContext, pageReply } from '../pages/parts/reply.ts';

/** Every method of CSC 1.0.4.0 to 2.2. One that has no route is not built. */
const CSC_METHOD =
  /(^|\/)csc\/v[12]\/(auth\/login|credentials\/(authorize|authorizeCheck|getChallenge|sendOTP|extendTransaction|create|delete)|signatures\/(signDoc|signPolling|timestamp))$/;

/** A browser asks for HTML first. So does Java's own HTTP client, which goes on to ask for GIF. */
function isFromPerson({ request }: Exchange): boolean {
  return /^text\/html\b(?!.*(image\/gif|application\/json))/i.test(request.header('accept') ?? '');
}

export const home = endpoint({
  summary: 'Say where to start. A browser gets a page',
  auth: anyone,
  input: noInput,
  output: z.object({ name: z.string(), links: z.record(z.string(), z.string()) }),
  handle(call) {
    if (isFromPerson(call)) return pageReply(200, noticePage(pageContext(call), { notice: 'home' }));
    const { info, baseUrl } = call.context.settings;
    return {
      name: info.name,
      links: {
        cscV1: `${baseUrl}/csc/v1/info`,
        cscV2: `${baseUrl}/csc/v2/info`,
        oauth2: `${baseUrl}/.well-known/oauth-authorization-server`,
        openapi: `${baseUrl}/openapi.json`,
      },
    };
  },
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
  handle(call) {
    const method = CSC_METHOD.exec(call.request.pathParameter('proxy'))?.[2];
    if (method) throw new Refusal('not_implemented', `The CSC method ${method} is not implemented here`);
    if (isFromPerson(call)) return pageReply(404, noticePage(pageContext(call), { notice: 'not_found' }));
    throw noSuchPath();
  },
});
