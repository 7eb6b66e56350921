import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import * as profiles from '../../lib/directory/authorities/registry/profiles.ts';
import { deleteProfile as remove } from '../../lib/directory/enrolment/from-profile.ts';
import type { CertificateProfile } from '../../lib/records/items/certificate-profile.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { filledText, flag, integer, reference } from '../http/fields.ts';
import { jsonBody } from '../http/input.ts';
import { DEFAULT_RAW_SCOPE } from '../trident/scopes.ts';
import { collectionEndpoints } from './collection.ts';
import { keySpec, policyFields } from './credential-fields.ts';
import { credentialView } from './credential-view.ts';
import { patchBody, plainId, status } from './fields.ts';
import { withWarnings } from './warnings.ts';

const OID = /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))+$/;
/** Maintenance runs every five minutes, and should get several tries within the last third of a certificate's time. */
const SHORTEST_RENEWABLE_SECONDS = 3600;

const required = {
  authority: reference,
  subject: filledText(limits.subjectLength).describe(
    'RFC 4514, in which `{name}`, `{userID}` and `{email}` each fill part of one value.',
  ),
  validity: integer(z.int().min(1).max(limits.validitySeconds)).describe('In seconds.'),
};

const optional = {
  status,
  renew: flag.describe('If false, a credential is deleted once its certificate has expired.'),
  credential: z
    .strictObject({ keySpec, ...policyFields })
    .partial()
    .describe('Defaults for `POST /admin/credentials`.'),
  certificatePolicy: reference.regex(OID, 'it must be an OID, such as 1.3.6.1.4.1.55555.1').nullable(),
  selfService: flag,
  perUser: integer(z.int().min(1).max(limits.listEntries)),
};

const view = z.object({
  id: z.string(),
  status,
  authority: z.string(),
  subject: z.string(),
  validity: z.int(),
  renew: z.boolean(),
  credential: credentialView
    .pick({
      keySpec: true,
      authMode: true,
      rawScope: true,
      status: true,
      SCAL: true,
      multisign: true,
      hasPin: true,
      totp: true,
      otp: true,
      passkey: true,
      requireDocuments: true,
      ownerSets: true,
      description: true,
      signatureQualifier: true,
    })
    .partial(),
  certificatePolicy: z.string().optional(),
  selfService: z.boolean(),
  perUser: z.int(),
  createdAt: z.string(),
});

export type ProfileView = z.output<typeof view>;

function describe(profile: CertificateProfile): ProfileView {
  const { credential, renew, validity } = profile;
  const hasPin = credential.pin === undefined ? undefined : true;
  return withWarnings(view.parse({ ...profile, credential: { ...credential, hasPin } }), [
    hasPin && 'Every credential of this profile starts with the same PIN.',
    renew &&
      validity < SHORTEST_RENEWABLE_SECONDS &&
      `A certificate of ${validity} seconds can expire before it is renewed. The validity is in seconds.`,
  ]);
}

export const {
  list: listProfileRecords,
  show: showProfile,
  remove: deleteProfile,
} = collectionEndpoints({ kind: 'profile', member: profiles.profileMember, remove, view, describe });

export const createProfile = endpoint({
  summary: 'Add a certificate profile',
  status: 201,
  auth: adminToken,
  input: jsonBody(z.strictObject({ id: plainId, ...required, ...z.object(optional).partial().shape })),
  output: view,
  async handle({ who, input }) {
    const credential = { ...input.credential, rawScope: input.credential?.rawScope ?? DEFAULT_RAW_SCOPE };
    return describe(await profiles.createProfile(who, { ...input, credential }));
  },
});

export const updateProfile = endpoint({
  summary: 'Change a certificate profile',
  auth: adminToken,
  input: patchBody({ ...required, ...optional }),
  output: view,
  handle: async ({ who, request, input }) =>
    describe(await profiles.updateProfile(who, request.pathParameter('id'), input)),
});
