import * as z from 'zod';
import { listDirectory } from '../../lib/aws/store/query.ts';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { deleteCredential as remove } from '../../lib/directory/credentials/delete.ts';
import { enrol } from '../../lib/directory/credentials/enrol.ts';
import * as credentials from '../../lib/directory/credentials/manage.ts';
import { credentialsUnder } from '../../lib/directory/credentials/owners.ts';
import { tryRetireReplaced } from '../../lib/directory/credentials/replacement.ts';
import { enrolFirst } from '../../lib/directory/enrolment/first-credential.ts';
import { enrolFromProfile } from '../../lib/directory/enrolment/from-profile.ts';
import { type Credential, credentialCollections, isReadyToReplace } from '../../lib/records/items/credential.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, flag, reference } from '../http/fields.ts';
import { jsonBody, noInput, queryString } from '../http/input.ts';
import { DEFAULT_RAW_SCOPE } from '../trident/scopes.ts';
import { pageOf } from './collection.ts';
import { keySpec, policyFields } from './credential-fields.ts';
import { credentialView, describeCredential, describeCredentials, describeNewCredential } from './credential-view.ts';
import { pageFields, patchBody } from './fields.ts';

export const createCredential = endpoint({
  summary: 'Enrol a credential with a new or an adopted KMS key, and with a certificate if a profile is named',
  status: 201,
  auth: adminToken,
  input: jsonBody(
    z.strictObject({
      userID: reference,
      certificateProfile: reference.optional().describe('Gives the certificate, and defaults for the other members.'),
      onlyFirst: flag.optional().describe('Answer 409 if the user has a credential of this profile already.'),
      replaces: reference
        .optional()
        .describe('A credential to disable once this one can sign. It gets only one successor.'),
      keySpec: keySpec.optional(),
      keyArn: filledText(limits.nameLength).optional(),
      ...z.object(policyFields).partial().shape,
    }),
  ),
  output: credentialView,
  async handle({ who, input: { certificateProfile, onlyFirst, replaces, ...wanted } }) {
    if (replaces) {
      if (!certificateProfile) throw invalidParameter('replaces', 'it needs a certificateProfile');
      const { credential, otpauthUri } = await enrolFirst(who, { ...wanted, certificateProfile, replaces });
      await tryRetireReplaced(who, credential);
      const shown = { ...credential, replaces: isReadyToReplace(credential) ? undefined : credential.replaces };
      return { ...describeNewCredential(shown), otpauthUri };
    }
    if (onlyFirst) {
      if (!certificateProfile) throw invalidParameter('onlyFirst', 'it needs a certificateProfile');
      const { credential, otpauthUri, isNew } = await enrolFirst(who, { ...wanted, certificateProfile });
      if (isNew) return { ...describeNewCredential(credential), otpauthUri };
      throw new Refusal('conflict', `The user already has a credential of this profile: ${credential.credentialID}`);
    }
    const { authMode, rawScope = DEFAULT_RAW_SCOPE } = wanted;
    const enrolPlainly = () => {
      if (!authMode) throw invalidParameter('authMode', 'send explicit or oauth2code, or name a certificateProfile');
      return enrol(who, { ...wanted, authMode, rawScope });
    };
    const { credential, otpauthUri } = await (certificateProfile
      ? enrolFromProfile(who, { ...wanted, certificateProfile })
      : enrolPlainly());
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
      ? await credentialsUnder(context, userID, page)
      : await listDirectory<Credential>(context, 'byCollection', credentialCollections, page);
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
    ...policyFields,
    locked: z.literal(false, 'only false is allowed. To stop a credential, set its status to disabled'),
  }),
  output: credentialView,
  async handle({ who, request, input }) {
    const { credential, otpauthUri } = await credentials.updateCredential(who, request.pathParameter('id'), input);
    const view = await describeCredential(who, credential);
    if (view.locked && (input.pin || input.totp)) who.warnings.add('The credential stays locked until you unlock it.');
    return { ...view, otpauthUri };
  },
});

export const deleteCredential = endpoint({
  summary: 'Delete a credential, and schedule the deletion of a key that the service made',
  status: 204,
  auth: adminToken,
  input: noInput,
  handle: ({ who, request }) => remove(who, request.pathParameter('id')),
});
