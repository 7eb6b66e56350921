import * as z from 'zod';
import { keySpecNames } from '../../lib/algorithms/algorithms.ts';
import type { Context } from '../../lib/aws/context.ts';
import { toPem } from '../../lib/certificates/pem.ts';
import { lockedAmong } from '../../lib/credentials/guess-counter.ts';
import { type Credential, certificateState, ownerFactors, waitsForOwner } from '../../lib/records/credential.ts';
import { status } from './fields.ts';
import { describeIssuance, isoTime, issuanceFields, issuanceWarning } from './issuance-view.ts';
import { withWarnings } from './warnings.ts';

export const credentialView = z.object({
  credentialID: z.string(),
  userID: z.string(),
  status,
  locked: z.boolean(),
  authMode: z.enum(['explicit', 'oauth2code']),
  SCAL: z.enum(['1', '2']),
  multisign: z.int(),
  hasPin: z.boolean(),
  totp: z.boolean(),
  passkey: z.boolean(),
  ownerSets: z.array(z.enum(ownerFactors)).optional(),
  waitsForOwner: z.boolean().optional().describe('With `ownerSets`: true until the owner has set the factors.'),
  stoppedByOwner: z.literal(true).optional().describe('Only the owner can undo it, with the recovery code.'),
  description: z.string().optional(),
  signatureQualifier: z.string().optional(),
  rawScope: z.string(),
  keySpec: z.enum(keySpecNames),
  keyArn: z.string(),
  keyOrigin: z.enum(['created', 'adopted']),
  publicKey: z.string(),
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

function describe(credential: Credential, locked: boolean, withChain: boolean): CredentialView {
  const { chain, pin, totpSeed, publicKey } = credential;
  const view = credentialView.parse({
    ...credential,
    ...describeIssuance(credential),
    locked,
    waitsForOwner: credential.ownerSets && waitsForOwner(credential),
    stoppedByOwner: credential.stopped,
    hasPin: pin !== undefined,
    totp: totpSeed !== undefined,
    publicKey: toPem('PUBLIC KEY', publicKey),
    certificate: chain && {
      ...chain,
      status: credential.revoked ? 'revoked' : certificateState(chain),
      validFrom: isoTime(chain.notBefore),
      validTo: isoTime(chain.notAfter),
      chain: withChain ? chain.certificates.map((der) => toPem('CERTIFICATE', der)) : undefined,
    },
  });
  return withWarnings(view, [issuanceWarning(credential)]);
}

export async function describeCredentials(context: Context, credentials: Credential[]): Promise<CredentialView[]> {
  const locked = await lockedAmong(context, credentials);
  return credentials.map((credential) => describe(credential, locked.has(credential), false));
}

export async function describeCredential(context: Context, credential: Credential): Promise<CredentialView> {
  return describe(credential, (await lockedAmong(context, [credential])).has(credential), true);
}

/** Reads nothing, so that no failure can come between making a credential and telling the admin of it. */
export function describeNewCredential(credential: Credential): CredentialView {
  return describe(credential, false, true);
}
