import type { Context } from '../../aws/runtime/context.ts';
import { isPattern } from '../../aws/secrets/weakness.ts';
import { randomId } from '../../basics/encoding.ts';
import { invalidParameter } from '../../basics/errors.ts';
import type { Credential } from '../../records/items/credential.ts';
import { newTotpSeed, sealPin } from '../../signing/factor-checks/factors.ts';
import { twoCodes } from '../../signing/factor-checks/online-code.ts';
import { type Changes, withChanges } from '../editing/changes.ts';

const protective = [
  'authMode',
  'SCAL',
  'multisign',
  'passkey',
  'requireDocuments',
  'pin',
  'totpSeed',
  'otp',
  'ownerSets',
] as const;

/** The part of a credential that an admin sets. */
export type Policy = Pick<
  Credential,
  (typeof protective)[number] | 'status' | 'description' | 'signatureQualifier' | 'rawScope' | 'policyEpoch'
>;

/** `totp: true` makes a new seed, and `false` removes it. */
export type PolicyChanges = Changes<Omit<Policy, 'pin' | 'totpSeed' | 'policyEpoch'>> & {
  pin?: string | null;
  totp?: boolean;
};

/** Turns the secrets in a change into what is stored. `otpauthUri` is the only copy of a new seed in the clear. */
export async function sealChanges(
  context: Context,
  { credentialID, userID }: Pick<Credential, 'credentialID' | 'userID'>,
  { pin, totp, ...plain }: PolicyChanges,
): Promise<{ changes: Changes<Policy>; otpauthUri?: string }> {
  if (pin && isPattern(pin)) context.warnings.add('The PIN is among the first that somebody would guess.');
  const seed = totp ? await newTotpSeed(context, credentialID, userID) : undefined;
  const changes = {
    ...plain,
    pin: typeof pin === 'string' ? await sealPin(context, credentialID, pin) : pin,
    totpSeed: totp === false ? null : seed?.totpSeed,
  };
  return { changes, otpauthUri: seed?.otpauthUri };
}

/** `within` comes before the member's name in a refusal. */
export function checkAuthModeSuits(
  policy: Partial<Pick<Policy, 'authMode' | 'passkey' | 'requireDocuments'>>,
  within = '',
): void {
  if (policy.authMode === 'oauth2code') return;
  const refuse = (member: string, cause: string) =>
    invalidParameter(`${within}${member}`, `${cause} in a browser, so authMode must be oauth2code`);
  if (policy.passkey) throw refuse('passkey', 'a passkey approves');
  if (policy.requireDocuments) throw refuse('requireDocuments', 'documents are shown');
}

export function withPolicy<Target extends Policy>(current: Target, changes: Changes<Policy>): Target {
  const next = { ...current, ...withChanges<Policy>(current, changes) };
  // What an admin set before must not outlast the handing over.
  if (changes.ownerSets?.includes('pin')) next.pin = undefined;
  if (changes.ownerSets?.includes('totp')) next.totpSeed = undefined;
  // Turning off what was never on is no change, and ends no approval.
  next.requireDocuments ||= undefined;
  checkAuthModeSuits(next);
  if (next.otp && (next.totpSeed || next.ownerSets?.includes('totp'))) throw twoCodes('otp');
  return protective.some((name) => next[name] !== current[name]) ? { ...next, policyEpoch: randomId(9) } : next;
}
