import { epochSeconds } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import type { Credential } from '../../records/items/credential.ts';
import { type IssuedCertificate, owedRevocations } from '../../records/items/issuance.ts';
import { openAuthority } from '../authorities/registry/open.ts';
import { credentialMember, indexed, readCredential } from '../credentials/manage.ts';
import { withReminder } from '../credentials/reminders.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changeMember } from '../editing/members.ts';
import { changeStored, hasProfile, noteProblem, type ProfileCredential, withIssuance } from './issuance-state.ts';

type Owner = Partial<Pick<Credential, 'credentialID' | 'userID'>>;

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
    return indexed({ ...old, revoked, issuance: old.issuance && { ...old.issuance, order, problem: undefined } });
  });
}

/** It never throws: what fails is noted on the credential. */
export async function deliverRevocations(context: ActorContext, credential: ProfileCredential) {
  const owed = owedRevocations(credential);
  if (!credential.revoked || owed.length === 0) return credential;
  const { confirmed, failure } = await tellAuthorities(context, credential, owed, credential.revoked.reason);
  const withoutConfirmed = (stored: ProfileCredential, problem?: ProfileCredential['issuance']['problem']) => {
    const certificates = stored.issuance.certificates.filter(({ serialNumber }) => !confirmed.includes(serialNumber));
    return withIssuance(stored, { certificates, problem });
  };
  try {
    if (failure) throw failure;
    return await changeStored(context, credential, withoutConfirmed);
  } catch (error) {
    return noteProblem(context, credential, error, withoutConfirmed);
  }
}

/** A certificate that fails does not keep the others from being revoked. */
export async function tellAuthorities(
  context: ActorContext,
  { credentialID, userID }: Owner,
  certificates: IssuedCertificate[],
  reason: RevocationReason,
): Promise<{ confirmed: string[]; failure?: unknown }> {
  const confirmed: string[] = [];
  let failure: unknown;
  // The newest first, because it is the one in use.
  for (const certificate of certificates.toReversed()) {
    const { authority, serialNumber } = certificate;
    try {
      await (await openAuthority(context, authority)).revoke(certificate, reason);
      const entry = { event: 'certificate.revoked', target: serialNumber, description: reason } as const;
      await auditedChange(context, { ...entry, credentialID, userID }, async () => confirmed.push(serialNumber));
    } catch (error) {
      failure ??= error;
    }
  }
  return { confirmed, failure };
}
