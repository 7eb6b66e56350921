import * as z from 'zod';
import {
  authenticateByAssertion,
  authenticateBySecret,
  badClient,
} from '../../lib/access/oauth/clients/client-authentication.ts';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { escapesInUtf8 } from '../../lib/basics/spellings.ts';
import type { Client } from '../../lib/records/items/client.ts';
import { basicCredentials, splitAtColon, unchecked } from '../http/authentication.ts';
import type { Exchange } from '../http/endpoint.ts';

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

export const anyClient = unchecked('client');

export const clientFields = {
  client_id: z.string().optional(),
  client_secret: z.string().optional(),
  client_assertion: z.string().optional(),
  client_assertion_type: z.string().optional(),
};

type ClientFields = z.output<z.ZodObject<typeof clientFields>>;

export async function authenticateClient(exchange: Exchange, form: ClientFields): Promise<Client> {
  const client = await identify(exchange, form);
  if (form.client_id === undefined || form.client_id === client.clientId) return client;
  throw badClient();
}

/** Introspection tells whether a token works, so knowing a public client's id must not be enough. */
export async function authenticateConfidentialClient(exchange: Exchange, form: ClientFields): Promise<Client> {
  const client = await authenticateClient(exchange, form);
  if (client.public) throw badClient('a public client cannot inspect tokens');
  return client;
}

function identify({ context, request, route }: Exchange, form: ClientFields): Promise<Client> {
  const { client_id: clientId, client_secret: secret, client_assertion: assertion } = form;
  const basic = basicCredentials(request);
  const twoWays = () => new Refusal('invalid_parameter', 'The client authenticated in more than one way');

  if (assertion !== undefined) {
    if (basic !== undefined || secret !== undefined) throw twoWays();
    if (form.client_assertion_type !== JWT_BEARER) throw invalidParameter('client_assertion_type', `use ${JWT_BEARER}`);
    const { baseUrl } = context.settings;
    const here = route.path.replace('{as}', () => request.pathParameter('as'));
    return authenticateByAssertion(context, assertion, [baseUrl, `${baseUrl}/oauth2/token`, `${baseUrl}${here}`]);
  }
  if (basic === undefined) {
    if (clientId === undefined) throw badClient();
    return authenticateBySecret(context, [{ clientId, secret }]);
  }
  const raw = splitAtColon(basic);
  if (!raw) throw badClient();
  const readings = [raw.map(formDecode), raw].map(([id = '', password]) => ({ clientId: id, secret: password }));
  // Some clients send the secret both ways, which is harmless as long as it is the same one.
  const agreeing = readings.filter((reading) => secret === undefined || reading.secret === secret);
  if (agreeing.length === 0) throw twoWays();
  return authenticateBySecret(context, agreeing);
}

function formDecode(text: string): string {
  try {
    return decodeURIComponent(escapesInUtf8(text).replaceAll('+', ' '));
  } catch {
    return text;
  }
}
