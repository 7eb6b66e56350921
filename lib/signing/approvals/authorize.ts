import type { Context } from '../../aws/runtime/context.ts';
import { randomId, toBase64 } from '../../basics/encoding.ts';
import { auditedBeside } from '../../records/audit/audited-beside.ts';
import { auditingRefusals } from '../../records/audit/record.ts';
import type { NewApproval } from '../../records/items/approval.ts';
import { credentialKey } from '../../records/items/credential.ts';
import { keyOnDemandOf } from '../../records/items/credential-key.ts';
import { holderFor } from '../../records/items/holder.ts';
import { authenticate, checkServiceScope } from '../../records/tokens/caller.ts';
import type { BearerClaims } from '../../records/tokens/claims.ts';
import { checkFactors, type FactorGuess } from '../factor-checks/factors.ts';
import { counterKey } from '../factor-checks/guess-counter.ts';
import { checkConsent } from '../who-may-sign/consent.ts';
import { credentialWithOwner } from '../who-may-sign/ownership.ts';
import { wakeForApproval } from '../who-may-sign/wake.ts';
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
  const wanted = { count, labels, hashes: request.digests?.map(toBase64) };
  const { approved, certificateSerial } = await auditingRefusals(context, attempt, async () => {
    const { credential: present, owner } = await credentialWithOwner(context, caller, found);
    // A bad request wakes nothing, and a waking that fails must find the code still unused.
    grantableTerms(present, 'explicit', wanted);
    const credential = await wakeForApproval(context, present, clientId);
    const terms = grantableTerms(credential, 'explicit', wanted);
    const factors = await checkFactors(context, { credential, user: owner }, request, snapshot);
    if (factors.length === 0) checkConsent(caller, credential);
    const approved: NewApproval = {
      ...holderFor(caller.client, owner, ['credential']),
      userID: owner.userID,
      // Ending the sign-in that asked for a SAD ends the SAD.
      grantId: bearer.grant,
      provider: bearer.provider,
      account: caller.account,
      approvalId: randomId(),
      credentialID,
      policyEpoch: credential.policyEpoch,
      keyArn: keyOnDemandOf(credential),
      terms,
      approval: { method: 'explicit', factors },
    };
    return { approved, certificateSerial: credential.chain?.serialNumber };
  });

  const entry = approvalEntry(approved, { description, clientData, certificateSerial });
  return auditedBeside(context, entry, () => issueSad(context, approved));
}
