import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { modify } from '../../aws/store/write.ts';
import { describeFault, isRefusal, Refusal } from '../../basics/errors.ts';
import { writeAudit } from '../../records/audit/record.ts';
import { type Credential, checkNotRevoked, credentialKey } from '../../records/items/credential.ts';
import type { Issuance } from '../../records/items/issuance.ts';
import { indexed, readCredential } from '../credentials/manage.ts';
import { notFound } from '../editing/members.ts';

/** A credential that was made from a profile. */
export type ProfileCredential = Credential & { certificateProfile: string; issuance: Issuance };

export function hasProfile(credential: Credential): credential is ProfileCredential {
  return credential.certificateProfile !== undefined && credential.issuance !== undefined;
}

export async function readWithProfile(context: Context, credentialID: string): Promise<ProfileCredential> {
  const credential = await readCredential(context, credentialID);
  if (hasProfile(credential)) return credential;
  checkNotRevoked(credential);
  throw new Refusal('conflict', 'The credential has no certificateProfile. Make a CSR, and import the certificate');
}

export function withIssuance(credential: ProfileCredential, changes: Partial<Issuance>): ProfileCredential {
  return { ...credential, issuance: { ...credential.issuance, ...changes } };
}

export async function changeStored(
  context: Context,
  { credentialID }: ProfileCredential,
  change: (stored: ProfileCredential) => ProfileCredential,
  known?: ProfileCredential,
): Promise<ProfileCredential> {
  const changeIndexed = (old: Credential) => (hasProfile(old) ? indexed(change(old)) : old);
  const changed = await modify(context, credentialKey(credentialID), changeIndexed, known);
  if (!changed || !hasProfile(changed)) throw notFound('credential');
  return changed;
}

/** Whether the CA said no, so that asking again at once would change nothing. */
export const isFinal = (error: unknown) => isRefusal(error, 'conflict');

/**
 * Logs why a CA could not issue or revoke, and stores the reason for admins to see. The audit trail gets a record
 * only when the reason is new, since maintenance keeps trying. It never throws.
 */
export async function noteProblem(
  context: Context,
  credential: ProfileCredential,
  error: unknown,
  change: (stored: ProfileCredential, problem: Issuance['problem']) => ProfileCredential,
): Promise<ProfileCredential> {
  const { credentialID, userID, issuance } = credential;
  const { requestId, log } = context;
  log({ level: 'error', message: 'A CA did not issue or revoke', requestId, credentialID, ...describeFault(error) });
  const message = isRefusal(error) ? error.message : 'An unforeseen fault stopped it. See the log.';
  const problem = { message, isRefusal: isFinal(error) };
  let noted = change(credential, problem);
  await cleanUp(context, "note a CA's failure", async (fresh) => {
    if (message !== issuance.problem?.message) {
      await writeAudit(fresh, { event: 'authority.failed', userID, credentialID, description: message });
    }
    noted = await changeStored(fresh, credential, (stored) => change(stored, problem));
  });
  return noted;
}
