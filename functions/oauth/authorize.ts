import {
  type BrowserCookies,
  beginAuthorization,
  beginPushedAuthorization,
} from '../../lib/access/oauth/dialogue/begin.ts';
import type { Step } from '../../lib/access/oauth/dialogue/steps.ts';
import { readEnabledClient, returnAddress } from '../../lib/access/oauth/requests/authorization-request.ts';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { anyone } from '../http/authentication.ts';
import { readFormBody, singleValue, singleValues } from '../http/body.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import type { Input } from '../http/input.ts';
import { authorizationParameters, readAsk } from './ask.ts';
import { browserCookies, keepBrowserCookie } from './cookies.ts';
import { REQUEST_URI_PREFIX } from './push-request.ts';
import { stepReply } from './step-reply.ts';

/** Until the client and its redirect URI are known to be good, an error is thrown and becomes a page. */
async function begin(
  { context, route }: Exchange,
  parameters: URLSearchParams,
  cookies: BrowserCookies,
): Promise<Step> {
  const clientId = singleValue(parameters, 'client_id');
  if (clientId === undefined) throw new Refusal('invalid_client', 'Missing parameter client_id');
  const requestUri = singleValue(parameters, 'request_uri');
  if (requestUri !== undefined) {
    if (!requestUri.startsWith(REQUEST_URI_PREFIX)) throw invalidParameter('request_uri', 'it was not pushed here');
    return beginPushedAuthorization(context, clientId, requestUri.slice(REQUEST_URI_PREFIX.length), cookies);
  }
  const client = await readEnabledClient(context, clientId);
  const state = parameters.getAll('state').find((value) => value && Buffer.byteLength(value) <= limits.stateBytes);
  const address = returnAddress(client, singleValue(parameters, 'redirect_uri'), state);
  return beginAuthorization(context, address, () => readAsk(route, singleValues(parameters)), cookies);
}

function authorizeEndpoint(input: Input<URLSearchParams>) {
  return endpoint({
    summary: 'Ask the user to sign in, or to approve signatures',
    auth: anyone,
    input: { ...input, schema: authorizationParameters },
    async handle(call) {
      const cookies = browserCookies(call);
      return keepBrowserCookie(call, cookies, stepReply(call, await begin(call, call.input, cookies)));
    },
  });
}

export const beginByQuery = authorizeEndpoint({ source: 'query', read: (request) => request.query() });
export const beginByForm = authorizeEndpoint({ source: 'form', read: readFormBody });
