import type { AuditEntry } from '../audit/record.ts';
import { epochSeconds, fingerprint, randomId } from '../basics/encoding.ts';
import type { Context } from '../context.ts';
import { insert } from '../store/write.ts';
import { writeToken } from '../tokens/claims.ts';
import { type Activation, activationKey, type Terms } from './activation.ts';

export interface IssuedSad {
  sad: string;
  expiresIn: number;
}

export type ApprovedActivation = Omit<Activation, 'current' | 'expiresAt' | 'terms'> & { terms: Omit<Terms, 'endsAt'> };

export async function issueSad(context: Context, approved: ApprovedActivation): Promise<IssuedSad> {
  const { sad, sadExtended } = context.settings.lifetimes;
  const endsAt = epochSeconds() + Math.max(sad, sadExtended);
  const { current, ...issued } = await mintSad(context, approved, endsAt);
  const activation: Activation = { ...approved, terms: { ...approved.terms, endsAt }, current, expiresAt: endsAt };
  await insert(context, activationKey(approved.approvalId), activation);
  return issued;
}

/** A new SAD for an approval. It works once its fingerprint, `current`, is stored there. */
export async function mintSad(context: Context, approved: ApprovedActivation, endsAt: number) {
  const { approvalId: approval, clientId: client, userID: user, grantId: grant } = approved;
  const now = epochSeconds();
  const exp = Math.min(now + context.settings.lifetimes.sad, endsAt);
  const id = randomId();
  const sad = await writeToken(context, { use: 'sad', id, approval, client, user, grant, exp });
  return { sad, expiresIn: exp - now, current: fingerprint(id) };
}

/** The hashes are left to the `signed` records, so that a large batch is not paid for twice. */
export function approvalEntry(
  { clientId, userID, credentialID, account, approvalId, approval, terms }: ApprovedActivation,
  notes: Pick<AuditEntry, 'description' | 'clientData'>,
): AuditEntry {
  const parties = { clientId, userID, credentialID, account };
  return { event: 'authorized', ...parties, approvalId, approval, count: terms.count, ...notes };
}
