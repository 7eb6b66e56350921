import * as z from 'zod';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { OUTDATED_NAME } from '../../lib/directory/credentials/outdated-name.ts';
import { type Owner, ownersOf } from '../../lib/directory/credentials/owners.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { chainWarnings } from '../../lib/formats/certificates/files/fitness.ts';
import {
  type Credential,
  certificateState,
  codeChannels,
  ownerFactors,
  waitsForOwner,
} from '../../lib/records/items/credential.ts';
import { currentChain } from '../../lib/records/items/credential-key.ts';
import { lockedAmong } from '../../lib/signing/factor-checks/guess-counter.ts';
import { status } from './fields.ts';
import { describeIssuance, isoTime, issuanceFields, issuanceWarning } from './issuance-view.ts';
import { withWarnings } from './warnings.ts';

export const credentialView = z.object({
  credentialID: z.string(),
  userID: z.string(),
  userName: z.string().optional(),
  nameIsOutdated: z.literal(true).optional().describe("The certificate does not have the user's present name."),
  replaces: z.string().optional().describe('The credential that is disabled once this one can sign.'),
  userStatus: z.enum(['disabled', 'deleted']).optional().describe('Present when it cannot sign because of its user.'),
  status,
  locked: z.boolean(),
  authMode: z.enum(['explicit', 'oauth2code']),
  SCAL: z.enum(['1', '2']),
  multisign: z.int(),
  hasPin: z.boolean(),
  totp: z.boolean(),
  otp: z.enum(codeChannels).optional(),
  passkey: z.boolean(),
  requireDocuments: z.boolean(),
  ownerSets: z.array(z.enum(ownerFactors)).optional(),
  waitsForOwner: z.boolean().optional().describe('With `ownerSets`: true until the owner has set the factors.'),
  stoppedByOwner: z.literal(true).optional().describe('Only the owner can undo it, with the recovery code.'),
  description: z.string().optional(),
  signatureQualifier: z.string().optional(),
  rawScope: z.string(),
  keySpec: z.enum(keySpecNames),
  keyOnDemand: z
    .literal(true)
    .optional()
    .describe('While it is idle, it has no `keyArn`, `publicKey` or `certificate`.'),
  subjectDN: z.string().optional().describe('With `keyOnDemand`: what its certificates name.'),
  keyArn: z.string().optional(),
  keyOrigin: z.enum(['created', 'adopted']),
  publicKey: z.string().optional(),
  certificate: z
    .object({
      status: z.enum(['valid', 'expired', 'not_yet_valid', 'revoked']),
      subjectDN: z.string(),
      issuerDN: z.string(),
      serialNumber: z.string(),
      validFrom: z.string(),
      validTo: z.string(),
      chain: z.array(z.string()).optional().describe('PEM, leaf first. Left out of lists.'),
    })
    .optional(),
  ...issuanceFields,
  createdAt: z.string(),
  otpauthUri: z.string().optional().describe('Only in the answer that made the TOTP seed.'),
});

export type CredentialView = z.output<typeof credentialView>;

const LEFT_BEHIND = 'Its user was deleted, so it can never sign again.';
const KEY_IS_KEPT = ' Its KMS key costs money until you delete it.';

/** What the credential's own item does not say. */
interface Surroundings extends Owner {
  locked: boolean;
}

function describe(credential: Credential, around: Surroundings, withChain: boolean): CredentialView {
  const { pin, totpSeed, publicKey, onDemand } = credential;
  const chain = currentChain(credential);
  const view = credentialView.parse({
    ...credential,
    ...describeIssuance(credential),
    ...around,
    waitsForOwner: credential.ownerSets && waitsForOwner(credential),
    stoppedByOwner: credential.stopped,
    hasPin: pin !== undefined,
    requireDocuments: credential.requireDocuments ?? false,
    totp: totpSeed !== undefined,
    keyOnDemand: onDemand && true,
    subjectDN: onDemand?.names.subjectDN,
    publicKey: publicKey && toPem('PUBLIC KEY', publicKey),
    certificate: chain && {
      ...chain,
      status: credential.revoked ? 'revoked' : certificateState(chain),
      validFrom: isoTime(chain.notBefore),
      validTo: isoTime(chain.notAfter),
      chain: withChain ? chain.certificates.map((der) => toPem('CERTIFICATE', der)) : undefined,
    },
  });
  return withWarnings(view, [
    around.userStatus === 'deleted' && `${LEFT_BEHIND}${onDemand ? '' : KEY_IS_KEPT}`,
    around.nameIsOutdated && OUTDATED_NAME,
    ...(chain ? chainWarnings(chain) : []),
    issuanceWarning(credential),
  ]);
}

async function surroundingsOf(context: Context, credentials: Credential[]) {
  const [locked, ownerOf] = await Promise.all([lockedAmong(context, credentials), ownersOf(context, credentials)]);
  return (credential: Credential): Surroundings => ({
    locked: locked.has(credential),
    ...ownerOf(credential),
  });
}

export async function describeCredentials(context: Context, credentials: Credential[]): Promise<CredentialView[]> {
  const around = await surroundingsOf(context, credentials);
  return credentials.map((credential) => describe(credential, around(credential), false));
}

export async function describeCredential(context: Context, credential: Credential): Promise<CredentialView> {
  return describe(credential, (await surroundingsOf(context, [credential]))(credential), true);
}

/** Reads nothing, so that no failure can come between making a credential and telling the admin of it. */
export function describeNewCredential(credential: Credential): CredentialView {
  return describe(credential, { locked: false }, true);
}
