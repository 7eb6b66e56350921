import type { Context } from '../../aws/runtime/context.ts';
import { update } from '../../aws/store/write.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { audited, auditingRefusals } from '../../records/audit/record.ts';
import { approvalKey, type SpendRecord, spendKey, type Terms } from '../../records/items/approval.ts';
import { type Credential, checkCanSign, credentialKey } from '../../records/items/credential.ts';
import { authenticate, checkServiceScope, itemsNamedBy } from '../../records/tokens/caller.ts';
import { type BearerClaims, readToken } from '../../records/tokens/claims.ts';
import { credentialForSad } from '../who-may-sign/ownership.ts';
import { checkCountLeft, findUnspent } from './allowance.ts';
import { approvalFrom, invalidSad } from './check.ts';
import { type IssuedSad, mintSad } from './issue.ts';
import { acceptsLateHashes } from './terms.ts';

export interface ExtendRequest {
  bearer: BearerClaims;
  credentialID: string;
  sad: string;
  digests?: Uint8Array[];
  clientData?: string;
}

/** Swaps a SAD for a fresh one on the same approval. */
export async function extend(context: Context, request: ExtendRequest): Promise<IssuedSad> {
  const { bearer, credentialID, clientData } = request;
  const sad = await readToken(context, request.sad, 'sad');
  const keys = [credentialKey(credentialID), ...(sad ? itemsNamedBy(sad) : [])];
  const { caller, snapshot } = await authenticate(context, bearer, ...keys);
  checkServiceScope(caller);
  const { clientId } = caller.client;

  const forUser = caller.user ?? snapshot.get(credentialKey(credentialID));
  const attempt = { operation: 'extend', clientId, userID: forUser?.userID, credentialID, clientData };
  const { approval, terms } = await auditingRefusals(context, attempt, async () => {
    const credential = credentialForSad(caller, snapshot.get(credentialKey(credentialID)), sad);
    checkCanSign(credential);
    const { approval } = approvalFrom(context.settings, snapshot, sad, caller, credential);
    const used = snapshot.get(spendKey(approval.approvalId));
    return { approval, terms: extendedTerms(credential, approval.terms, used, request.digests?.map(toBase64)) };
  });

  const { approvalId, userID } = approval;
  const { current, ...issued } = await mintSad(context, approval, terms.endsAt);
  await audited(context, { event: 'extended', clientId, userID, credentialID, approvalId, clientData }, async () => {
    const swapped = await update(context, approvalKey(approvalId), {
      set: ['#current = :current', '#terms = :terms'],
      condition: '#current IN (:previous, :current) AND attribute_not_exists(#revoked)',
      values: { previous: approval.current, current, terms },
    });
    if (!swapped) throw invalidSad('was revoked or replaced');
  });
  return issued;
}

function extendedTerms(credential: Credential, terms: Terms, used: SpendRecord | undefined, hashes?: string[]): Terms {
  checkCountLeft(terms, used, hashes?.length ?? 1);
  const whole = { ...terms, narrowedTo: undefined };
  if (!hashes) return whole;
  if (terms.summary) throw new Refusal('hash_not_authorized', 'A SAD that is bound to a summary takes no hashes');
  // Only an extension that adds hashes sets `firstSlot`. So it marks an approval that began without any.
  const approvedWithoutHashes = !terms.hashes || terms.firstSlot !== undefined;
  if (acceptsLateHashes(credential) || approvedWithoutHashes) {
    return { ...whole, hashes, labels: undefined, firstSlot: (terms.firstSlot ?? 0) + (terms.hashes?.length ?? 0) };
  }
  return { ...whole, narrowedTo: findUnspent(whole, used, hashes) };
}
