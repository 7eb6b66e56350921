import type { Context } from '../../aws/runtime/context.ts';
import { randomId, toBase64 } from '../../basics/encoding.ts';
import { auditedBeside } from '../../records/audit/audited-beside.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import type { NewApproval } from '../../records/items/approval.ts';
import { credentialKey } from '../../records/items/credential.ts';
import { holderFor } from '../../records/items/holder.ts';
import { authenticate, checkServiceScope } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';
import { checkFactors, type FactorGuess } from '../factors/factors.ts';
import { counterKey } from '../factors/guess-counter.ts';
import { checkConsent } from '../who-may-sign/consent.ts';
import { credentialWithOwner } from '../who-may-sign/ownership.ts';
import { approvalEntry, type IssuedSad, issueSad } from './issue.ts';
import { grantableTerms } from './terms.ts';

export interface AuthorizeRequest extends FactorGuess {
  bearer: BearerClaims;
  credentialID: string;
  count: number;
  digests?: Uint8Array[];
  labels?: string[];
  description?: string;
  clientData?: string;
}

/** Explicit authorization: the client has collected the owner's PIN and OTP. */
export async function authorize(context: Context, request: AuthorizeRequest): Promise<IssuedSad> {
  const { bearer, credentialID, count, labels, description, clientData } = request;
  const { caller, snapshot } = await authenticate(
    context,
    bearer,
    credentialKey(credentialID),
    counterKey(credentialID),
  );
  checkServiceScope(caller);
  const { clientId } = caller.client;

  const found = snapshot.get(credentialKey(credentialID));
  const attempt = {
    operation: 'authorize',
    clientId,
    userID: (caller.user ?? found)?.userID,
    credentialID,
    clientData,
  };
  const approved = await auditingRefusals(context, attempt, async (): Promise<NewApproval> => {
    const { credential, owner } = await credentialWithOwner(context, caller, found);
    const terms = grantableTerms(credential, 'explicit', { count, labels, hashes: request.digests?.map(toBase64) });
    const factors = await checkFactors(context, { credential, user: owner }, request, snapshot);
    if (factors.length === 0) checkConsent(caller, credential);
    return {
      ...holderFor(caller.client, owner, ['credential']),
      userID: owner.userID,
      // Ending the sign-in that asked for a SAD ends the SAD.
      grantId: bearer.grant,
      provider: bearer.provider,
      account: caller.account,
      approvalId: randomId(),
      credentialID,
      policyEpoch: credential.policyEpoch,
      terms,
      approval: { method: 'explicit', factors },
    };
  });

  const entry = approvalEntry(approved, { description, clientData, certificateSerial: found?.chain?.serialNumber });
  return auditedBeside(context, entry, () => issueSad(context, approved));
}
