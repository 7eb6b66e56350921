import * as z from 'zod';
import { ADVISED_LENGTH, isMarkedWeak } from '../../lib/aws/secrets/weakness.ts';
import { isRefusal, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { hasInvisibleCharacter } from '../../lib/basics/spellings.ts';
import * as clients from '../../lib/directory/clients/clients.ts';
import { type Client, clientScopes, grantTypes, liveOldSecrets } from '../../lib/records/items/client.ts';
import { adminToken } from '../http/authentication.ts';
import type { Members } from '../http/body.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, flag, integer } from '../http/fields.ts';
import { jsonBody, withoutNulls } from '../http/input.ts';
import { collectionEndpoints } from './collection.ts';
import { displayName, identifier, listOf, patchBody, secret, status } from './fields.ts';
import { isoTime } from './issuance-view.ts';
import { withWarnings } from './warnings.ts';

const LONGEST_VALIDITY_SECONDS = 366 * 86_400;

const splitAtCommas = (value: unknown) =>
  typeof value === 'string'
    ? value
        .split(',', limits.listEntries + 1)
        .map((entry) => entry.trim())
        .filter(Boolean)
    : value;

const member = filledText(limits.jwksBytes).optional();

/** Only what verifying needs is kept: DynamoDB cannot hold all that JSON can. Private members pass, to be refused. */
const jwk = z.object({
  kty: filledText(limits.nameLength),
  ...{ kid: member, alg: member, use: member, key_ops: listOf(filledText(limits.nameLength)).optional() },
  ...{ crv: member, x: member, y: member, n: member, e: member },
  ...{ d: member, p: member, q: member, k: member },
});

const jwks = z
  .object({ keys: z.array(jwk).min(1, 'it has no key') })
  .refine((set) => JSON.stringify(set).length <= limits.jwksBytes, `it is larger than ${limits.jwksBytes} bytes`);

const required = {
  authorizedGrantTypes: z.preprocess(splitAtCommas, listOf(z.enum(grantTypes))),
  accessTokenValidity: integer(z.int().min(1).max(LONGEST_VALIDITY_SECONDS, 'it is longer than a year')),
};

const optional = {
  clientSecret: secret.nullable(),
  name: displayName.nullable(),
  status,
  public: flag,
  jwks: jwks.nullable(),
  redirectUris: listOf(filledText(limits.urlLength)),
  users: listOf(filledText(limits.identifierLength)).describe('Ids or `*` patterns of the users it may act for.'),
  scopes: z.preprocess(splitAtCommas, listOf(filledText(limits.nameLength)).nullable()),
  requireAccountToken: flag,
};

const oldSecretValidFor = integer(z.int().min(0).max(LONGEST_VALIDITY_SECONDS, 'it is longer than a year')).describe(
  'With a new `clientSecret`: the seconds for which the old one, and all that it earned, still work.',
);

const isBlank = (value: unknown) => value === undefined || value === null || String(value).trim() === '';
const unsupported = (type: unknown) => !grantTypes.some((supported) => supported === type);

/** Alison Server's errors, word for word and in its order. */
const alisonRules: [member: string, isBroken: (value: unknown, all: Members) => boolean, message: string][] = [
  ['clientId', isBlank, 'ClientId is null or empty'],
  ['clientSecret', (value, all) => isBlank(value) && !all.public && !all.jwks, 'ClientSecret is null or empty'],
  ['authorizedGrantTypes', (value) => isBlank(splitAtCommas(value)), 'AuthorizedGrantTypes is null or empty'],
  ['authorizedGrantTypes', (value) => [splitAtCommas(value)].flat().some(unsupported), 'Unsupported grant type'],
  ['accessTokenValidity', isBlank, 'AccessTokenValidity is null'],
  ['accessTokenValidity', (value) => Number(value) <= 0, 'The Access Token Validity must be greater than 0'],
];

function checkAlisonRules(members: Members, applies: (member: string) => boolean): void {
  // An object may carry its own toString, so only plain values are turned into text. The schema refuses the rest.
  const isPlain = (value: unknown) => [value].flat().every((part) => part === null || typeof part !== 'object');
  for (const [member, isBroken, message] of alisonRules) {
    if (applies(member) && isPlain(members[member]) && isBroken(members[member], members)) {
      throw new Refusal('invalid_parameter', message, { field: member });
    }
  }
}

const view = z.object({
  clientId: z.string(),
  name: z.string().optional(),
  status,
  public: z.boolean(),
  jwks: z.object({ keys: z.array(z.unknown()) }).optional(),
  authorizedGrantTypes: z.array(z.string()),
  accessTokenValidity: z.int(),
  redirectUris: z.array(z.string()),
  users: z.array(z.string()),
  scopes: z.array(z.string()).optional(),
  requireAccountToken: z.boolean(),
  oldSecretValidUntil: z.string().optional().describe('Present while an old secret still works.'),
  createdAt: z.string(),
});

export type ClientView = z.output<typeof view>;

function describe(client: Client): ClientView {
  // Apps that come from TRIDENT list its scopes too, which are URNs.
  const unknownScopes = (client.scopes ?? []).filter(
    (scope) => !scope.includes(':') && !clientScopes.some((known) => known === scope),
  );
  const ends = liveOldSecrets(client).map(({ until }) => until);
  const oldSecretValidUntil = ends.length > 0 ? isoTime(Math.max(...ends)) : undefined;
  return withWarnings(view.parse({ ...client, oldSecretValidUntil }), [
    hasInvisibleCharacter(client.clientId) && 'The clientId holds an invisible character, which nobody will type.',
    unknownScopes.length > 0 &&
      `These scopes have no effect: ${unknownScopes.join(', ')}. There are ${clientScopes.join(', ')}.`,
    isMarkedWeak(client.secret, client.weakSecret) &&
      `The clientSecret is easy to guess. Use at least ${ADVISED_LENGTH.clientSecret} random characters.`,
  ]);
}

export const {
  list: listClientRecords,
  show: showClient,
  remove: deleteClient,
} = collectionEndpoints({ kind: 'client', member: clients.clientMember, view, describe });

export const createClient = endpoint({
  summary: 'Register a client',
  status: 201,
  auth: adminToken,
  input: jsonBody(z.object({ clientId: identifier, ...required, ...z.object(optional).partial().shape }), {
    prepare(members) {
      checkAlisonRules(members, () => true);
      return withoutNulls(members);
    },
  }),
  output: view,
  async handle({ who, input }) {
    const client = await clients.createClient(who, input).catch((error) => {
      // Alison has this among its bad requests, not as a conflict.
      throw isRefusal(error, 'conflict') ? new Refusal('invalid_parameter', error.message) : error;
    });
    return describe(client);
  },
});

export const updateClient = endpoint({
  summary: 'Change a client',
  auth: adminToken,
  input: patchBody({ ...required, ...optional, oldSecretValidFor }, (members) =>
    checkAlisonRules(members, (name) => name in members),
  ),
  output: view,
  handle: async ({ who, request, input }) =>
    describe(await clients.updateClient(who, request.pathParameter('id'), input)),
});
