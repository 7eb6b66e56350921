import * as z from 'zod';
import { userMember } from '../../lib/accounts/users.ts';
import { keySpecNames } from '../../lib/algorithms/algorithms.ts';
import { limits } from '../../lib/basics/limits.ts';
import { credentialsOf } from '../../lib/credentials/find.ts';
import { readMember } from '../../lib/directory/members.ts';
import { enrol } from '../../lib/enrolment/enrol.ts';
import * as credentials from '../../lib/enrolment/manage.ts';
import type { Credential } from '../../lib/records/credential.ts';
import { listDirectory } from '../../lib/store/query.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, flag, integer, reference, text } from '../http/fields.ts';
import { jsonBody, noInput, queryString } from '../http/input.ts';
import { DEFAULT_RAW_SCOPE, identifyingScopes, isReservedScope } from '../trident/scopes.ts';
import { pageOf } from './collection.ts';
import { credentialView, describeCredential, describeCredentials, describeNewCredential } from './credential-view.ts';
import { pageFields, patchBody, secret, status } from './fields.ts';

const SHORTEST_PIN = 4;

const authMode = z.enum(['explicit', 'oauth2code']);

const rawScope = filledText(limits.nameLength)
  .regex(/^[!#-[\]-~]+$/, 'it must be one OAuth scope')
  .refine((scope) => !isReservedScope(scope) && !identifyingScopes.includes(scope), 'that scope means something else');

const policy = {
  status,
  SCAL: z.preprocess((value) => (typeof value === 'number' ? String(value) : value), z.enum(['1', '2'])),
  multisign: integer(z.int().min(1).max(limits.hashes)),
  pin: secret.min(SHORTEST_PIN, `it is shorter than ${SHORTEST_PIN} characters`).nullable(),
  totp: flag.describe('`true` makes a new seed.'),
  passkey: flag,
  description: text(limits.nameLength).nullable(),
  signatureQualifier: reference.nullable(),
};

export const createCredential = endpoint({
  summary: 'Enrol a credential with a new or an adopted KMS key',
  status: 201,
  auth: adminToken,
  input: jsonBody(
    z.strictObject({
      userID: reference,
      keySpec: z.enum(keySpecNames).optional(),
      keyArn: filledText(limits.nameLength).optional(),
      authMode,
      rawScope: rawScope.default(DEFAULT_RAW_SCOPE),
      ...z.object(policy).partial().shape,
    }),
  ),
  output: credentialView,
  async handle({ who, input }) {
    const { credential, otpauthUri } = await enrol(who, input);
    return { ...describeNewCredential(credential), otpauthUri };
  },
});

export const listCredentialRecords = endpoint({
  summary: "List all credentials, or one user's",
  auth: adminToken,
  input: queryString(z.object({ userID: reference.optional(), ...pageFields })),
  output: pageOf(credentialView),
  async handle({ context, input: { userID, ...page } }) {
    const { items, nextPageToken } = userID
      ? await credentialsOf(context, await readMember(context, userMember(userID)), page)
      : await listDirectory<Credential>(context, 'byCollection', 'credential', page);
    return { items: await describeCredentials(context, items), nextPageToken };
  },
});

export const showCredential = endpoint({
  summary: 'Show a credential',
  auth: adminToken,
  input: noInput,
  output: credentialView,
  handle: async ({ context, request }) =>
    describeCredential(context, await credentials.readCredential(context, request.pathParameter('id'))),
});

export const updateCredential = endpoint({
  summary: 'Change, disable or unlock a credential',
  auth: adminToken,
  input: patchBody({
    ...policy,
    authMode,
    rawScope,
    locked: z.literal(false, 'only false is allowed. To stop a credential, set its status to disabled'),
  }),
  output: credentialView,
  async handle({ who, request, input }) {
    const { credential, otpauthUri } = await credentials.updateCredential(who, request.pathParameter('id'), input);
    return { ...(await describeCredential(who, credential)), otpauthUri };
  },
});

export const deleteCredential = endpoint({
  summary: 'Delete a credential, and schedule the deletion of a key that the service made',
  status: 204,
  auth: adminToken,
  input: noInput,
  handle: ({ who, request }) => credentials.deleteCredential(who, request.pathParameter('id')),
});
