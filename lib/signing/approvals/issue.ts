import type { Context } from '../../aws/runtime/context.ts';
import { insert } from '../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import type { AuditEntry } from '../../records/audit/record.ts';
import type { NewApproval } from '../../records/items/approval.ts';
import { type Approval, approvalKey } from '../../records/items/approval.ts';
import { writeToken } from '../../records/tokens/claims.ts';

export interface IssuedSad {
  sad: string;
  expiresIn: number;
}

export async function issueSad(context: Context, approved: NewApproval): Promise<IssuedSad> {
  const { sad, sadExtended } = context.settings.lifetimes;
  const endsAt = epochSeconds() + Math.max(sad, sadExtended);
  const { current, ...issued } = await mintSad(context, approved, endsAt);
  const approval: Approval = { ...approved, terms: { ...approved.terms, endsAt }, current, expiresAt: endsAt };
  await insert(context, approvalKey(approved.approvalId), approval);
  return issued;
}

/** A new SAD for an approval. It works once its fingerprint, `current`, is stored there. */
export async function mintSad(context: Context, approved: NewApproval, endsAt: number) {
  const { approvalId: approval, clientId: client, userID: user, grantId: grant, provider } = approved;
  const now = epochSeconds();
  const exp = Math.min(now + context.settings.lifetimes.sad, endsAt);
  const id = randomId();
  const sad = await writeToken(context, { use: 'sad', id, approval, client, user, grant, provider, exp });
  return { sad, expiresIn: exp - now, current: fingerprint(id) };
}

/** Unless they have labels, the hashes are left to the `signed` records, so that a large batch is not paid for twice. */
export function approvalEntry(
  { clientId, userID, credentialID, account, approvalId, approval: proof, terms, keyArn }: NewApproval,
  notes: Pick<AuditEntry, 'description' | 'clientData' | 'certificateSerial'>,
): AuditEntry {
  const parties = { clientId, userID, credentialID, account, keyArn };
  const documents = terms.labels && { hashes: terms.hashes, labels: terms.labels };
  return { event: 'authorized', ...parties, approvalId, approval: proof, count: terms.count, ...notes, ...documents };
}
