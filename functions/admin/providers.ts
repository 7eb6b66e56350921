import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { limits } from '../../lib/basics/limits.ts';
import * as providers from '../../lib/directory/providers/providers.ts';
import { type Provider, providerRedirectUri, secretMethods } from '../../lib/records/items/provider.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, reference } from '../http/fields.ts';
import { jsonBody } from '../http/input.ts';
import { collectionEndpoints } from './collection.ts';
import { displayName, patchBody, secret, status } from './fields.ts';

const discoveryUrl = filledText(limits.urlLength).describe('Where its metadata is, if not under the issuer.');
const secretMethod = z.enum(secretMethods).describe('How the secret is sent. By default, as its metadata suggests.');

const createUsers = z
  .strictObject({ certificateProfile: reference })
  .describe('A first sign-in makes the user, and a credential of this profile.');

const fields = {
  name: displayName,
  issuer: filledText(limits.urlLength),
  clientId: filledText(limits.nameLength),
  clientSecret: secret,
  discoveryUrl: discoveryUrl.optional(),
  tokenEndpointAuthMethod: secretMethod.optional(),
  userClaim: reference.optional(),
  createUsers: createUsers.optional(),
  status: status.optional(),
};

const view = z.object({
  id: z.string(),
  name: z.string(),
  status,
  issuer: z.string(),
  discoveryUrl: z.string().optional(),
  clientId: z.string(),
  tokenEndpointAuthMethod: secretMethod.optional(),
  userClaim: z.string(),
  createUsers: createUsers.optional(),
  redirectUri: z.string().describe('Register this at the provider.'),
  createdAt: z.string(),
});

export type ProviderView = z.output<typeof view>;

function describe(provider: Provider, { settings }: Context): ProviderView {
  return view.parse({ ...provider, redirectUri: providerRedirectUri(settings, provider.id) });
}

export const {
  list: listProviderRecords,
  show: showProvider,
  remove: deleteProvider,
} = collectionEndpoints({ kind: 'provider', member: providers.providerMember, view, describe });

export const createProvider = endpoint({
  summary: 'Add an OpenID Connect provider',
  status: 201,
  auth: adminToken,
  input: jsonBody(
    z.strictObject({ id: reference.regex(/^\w[\w.-]*$/, 'use letters, digits, ".", "_" and "-"'), ...fields }),
  ),
  output: view,
  handle: async ({ who, input }) => describe(await providers.createProvider(who, input), who),
});

export const updateProvider = endpoint({
  summary: 'Change an identity provider',
  auth: adminToken,
  input: patchBody({
    ...fields,
    createUsers: createUsers.nullable(),
    discoveryUrl: discoveryUrl.nullable(),
    tokenEndpointAuthMethod: secretMethod.nullable(),
  }),
  output: view,
  handle: async ({ who, request, input }) =>
    describe(await providers.updateProvider(who, request.pathParameter('id'), input), who),
});
