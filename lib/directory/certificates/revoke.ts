import { epochSeconds } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import type { Credential } from '../../records/items/credential.ts';
import { hasDebts } from '../../records/items/issuance.ts';
import { credentialMember, indexed, readCredential } from '../credentials/manage.ts';
import { withReminder } from '../credentials/reminders.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { payDebts } from './debts.ts';
import { changeStored, hasProfile, noteProblem, type ProfileCredential, withIssuance } from './issuance-state.ts';

/**
 * Stops a credential for good, and then tells the CAs that certified it through a profile. What they do not confirm
 * stays in `owedRevocations`, and maintenance goes on with it. Safe to repeat: the first reason stands.
 */
export async function revokeCredential(context: ActorContext, credentialID: string, reason: RevocationReason) {
  const present = await readCredential(context, credentialID);
  async function revoke(): Promise<Credential> {
    const stopped = present.revoked ? present : await markRevoked(context, present, reason);
    return hasProfile(stopped) ? deliverRevocations(context, stopped) : stopped;
  }
  return hasProfile(present) ? withReminder(context, present, revoke) : revoke();
}

/** Stops a credential for good, and tells no CA. `check` can refuse, on seeing the credential as it is stored now. */
export function markRevoked(
  context: ActorContext,
  { credentialID, userID, chain }: Credential,
  reason: RevocationReason,
  check?: (stored: Credential) => void,
) {
  const entry = { event: 'credential.revoked', target: chain?.serialNumber, description: reason } as const;
  return changeMember(context, credentialMember(credentialID, userID), entry, (old) => {
    check?.(old);
    const revoked = old.revoked ?? { reason, at: epochSeconds() };
    // An order that a CA has taken will bring a certificate, which must be collected to be revoked.
    const order = old.issuance?.order?.ticket && old.issuance.order;
    const issuance = old.issuance && { ...old.issuance, order, next: undefined, problem: undefined };
    return indexed({ ...old, revoked, issuance });
  });
}

/** It never throws: what fails is noted on the credential. */
export async function deliverRevocations(context: ActorContext, credential: ProfileCredential) {
  if (!hasDebts(credential)) return credential;
  const { settle, failure } = await payDebts(context, credential);
  const settled = (stored: ProfileCredential, problem = stored.issuance.order && stored.issuance.problem) =>
    withIssuance(stored, { ...settle(stored.issuance), problem });
  try {
    if (failure) throw failure;
    return await changeStored(context, credential, settled);
  } catch (error) {
    return noteProblem(context, credential, error, settled);
  }
}
