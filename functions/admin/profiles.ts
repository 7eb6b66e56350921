import * as z from 'zod';
import { limits, SHORT_LIVED_SECONDS } from '../../lib/basics/limits.ts';
import * as profiles from '../../lib/directory/authorities/registry/profiles.ts';
import type { ActorContext } from '../../lib/directory/editing/actor.ts';
import { deleteProfile as removeProfile } from '../../lib/directory/enrolment/from-profile.ts';
import { tendPool } from '../../lib/directory/on-demand/tend-pools.ts';
import { type CertificateProfile, onDemandDefaults } from '../../lib/records/items/certificate-profile.ts';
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
  keyOnDemand: flag.describe('Its credentials have a key only while they are in use. Give it a short `validity`.'),
  spareKeys: integer(z.int().min(0).max(limits.spareKeys)).describe(
    'With `keyOnDemand`: keys made ahead. 5 unless given.',
  ),
  keysPerDay: integer(z.int().min(1).max(limits.keysPerDay)).describe(
    'With `keyOnDemand`: the most wakings in a day in UTC. 2,000 unless given.',
  ),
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
  keyOnDemand: z.boolean().optional(),
  spareKeys: z.int().optional(),
  keysPerDay: z.int().optional(),
  selfService: z.boolean(),
  perUser: z.int(),
  createdAt: z.string(),
});

export type ProfileView = z.output<typeof view>;

function describe(profile: CertificateProfile): ProfileView {
  const { credential, renew, validity, keyOnDemand } = profile;
  const hasPin = credential.pin === undefined ? undefined : true;
  return withWarnings(
    view.parse({ ...(keyOnDemand && onDemandDefaults), ...profile, credential: { ...credential, hasPin } }),
    [
      hasPin && 'Every credential of this profile starts with the same PIN.',
      keyOnDemand &&
        validity > SHORT_LIVED_SECONDS &&
        'A key on demand costs money until its certificate expires, so choose a short validity, such as an hour.',
      keyOnDemand && profile.spareKeys === 0 && 'Without spare keys, a signer may wait five minutes for a key.',
      renew &&
        !keyOnDemand &&
        validity < SHORTEST_RENEWABLE_SECONDS &&
        `A certificate of ${validity} seconds can expire before it is renewed. The validity is in seconds.`,
    ],
  );
}

async function withSpareKeys(context: ActorContext, profile: CertificateProfile): Promise<ProfileView> {
  // It is false, and not absent, on a profile that had spare keys before.
  const problem = profile.keyOnDemand !== undefined && (await tendPool(context, profile.id));
  if (problem) context.warnings.add(`Its spare keys are not in order yet. Maintenance goes on with them. ${problem}`);
  return describe(profile);
}

async function remove(context: ActorContext, id: string): Promise<void> {
  await removeProfile(context, id);
  await tendPool(context, id);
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
    return withSpareKeys(who, await profiles.createProfile(who, { ...input, credential }));
  },
});

export const updateProfile = endpoint({
  summary: 'Change a certificate profile',
  auth: adminToken,
  input: patchBody({ ...required, ...optional }),
  output: view,
  handle: async ({ who, request, input }) =>
    withSpareKeys(who, await profiles.updateProfile(who, request.pathParameter('id'), input)),
});
