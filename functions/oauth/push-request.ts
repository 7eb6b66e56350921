import * as z from 'zod';
import { returnAddress, storeRequest } from '../../lib/access/oauth/requests/authorization-request.ts';
import { invalidParameter } from '../../lib/basics/errors.ts';
import { LAMBDA_PAYLOAD_BYTES } from '../../lib/basics/limits.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import { authorizationParameters, readAsk } from './ask.ts';
import { anyClient, authenticateClient, clientFields } from './client.ts';

export const REQUEST_URI_PREFIX = 'urn:ietf:params:oauth:request_uri:';

const firstStage = z.looseObject({
  ...clientFields,
  redirect_uri: z.string().optional(),
  state: z.string().optional(),
});

export const pushRequest = endpoint({
  summary: 'Push an authorization request (RFC 9126)',
  status: 201,
  auth: anyClient,
  // Its documents have a limit of their own, so the body may be as large as Lambda lets through.
  input: {
    ...formBody(firstStage, {}, LAMBDA_PAYLOAD_BYTES),
    schema: authorizationParameters.omit({ request_uri: true }).extend(clientFields),
  },
  output: z.object({ request_uri: z.string(), expires_in: z.int() }),
  async handle(call) {
    const { context, route, input } = call;
    const client = await authenticateClient(call, input);
    if (input.request_uri !== undefined) throw invalidParameter('request_uri', 'a pushed request cannot hold one');
    const address = returnAddress(client, input.redirect_uri, input.state);
    const ask = readAsk(route, input);
    // Without documents, the usual limit holds.
    if (!ask.files?.length) call.request.body();
    else if (context.settings.v2Dialect !== 'csc') throw invalidParameter('document', 'this deployment has no signDoc');
    const { handle } = await storeRequest(context, address, ask, { pushed: true });
    return { request_uri: `${REQUEST_URI_PREFIX}${handle}`, expires_in: context.settings.lifetimes.pushedRequest };
  },
});
