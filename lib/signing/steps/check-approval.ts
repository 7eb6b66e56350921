import type { Context } from '../../aws/runtime/context.ts';
import { keySpecs, type SignatureAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { missingParameter, Refusal } from '../../basics/errors.ts';
import { type Attempt, auditingRefusals } from '../../records/audit/record.ts';
import { type Approval, type SpendRecord, spendKey, type Terms } from '../../records/items/approval.ts';
import { type Credential, checkCanSign, credentialKey } from '../../records/items/credential.ts';
import { authenticate, type Caller, checkServiceScope, itemsNamedBy } from '../../records/tokens/caller.ts';
import { type BearerClaims, readToken } from '../../records/tokens/claims.ts';
import { approvalFrom } from '../approvals/check.ts';
import { needsPasskeyProof, termsProvenByPasskey } from '../approvals/passkey-evidence.ts';
import type { Allowance } from '../approvals/spend.ts';
import { credentialForSad } from '../who-may-sign/ownership.ts';

export interface SignRequest {
  bearer: BearerClaims;
  /** Absent when the Bearer token is itself the SAD. */
  sad?: string;
  credentialID: string;
  clientData?: string;
  /** Whether the approval must have been given under the credential's `rawScope`. */
  needsRawScope?: boolean;
}

/** An approval that this caller may spend on this credential now. */
export interface CheckedApproval {
  caller: Caller;
  credential: Credential;
  approval: Approval;
  /** Use these and not `approval.terms`: where a passkey approved, they come from what it signed. */
  terms: Terms;
  allowance: Allowance;
  used: SpendRecord | undefined;
  /** How the audit trail describes this request if it is refused. */
  attempt: Attempt;
}

/** The first step of signing. It makes one read, and changes nothing but the audit trail of a refusal. */
export async function checkApproval(
  context: Context,
  request: SignRequest,
  algorithms: SignatureAlgorithm[],
): Promise<CheckedApproval> {
  const { bearer, credentialID, clientData } = request;
  const sad = request.sad === undefined ? bearer : await readToken(context, request.sad, 'sad');

  const namedBySad = sad?.use === 'sad' ? itemsNamedBy(sad) : [];
  const { caller, snapshot } = await authenticate(context, bearer, ...namedBySad, credentialKey(credentialID));
  if (bearer.use === 'access' && !request.needsRawScope) checkServiceScope(caller);
  const { clientId } = caller.client;

  const forUser = caller.user ?? snapshot.get(credentialKey(credentialID));
  const attempt = { operation: 'sign', clientId, userID: forUser?.userID, credentialID, clientData };
  return auditingRefusals(context, attempt, async () => {
    const credential = credentialForSad(caller, snapshot.get(credentialKey(credentialID)), sad);
    if (request.needsRawScope && !caller.approval?.scopes.includes(credential.rawScope)) {
      throw new Refusal('insufficient_scope', `Signing here needs an approval with the scope ${credential.rawScope}`);
    }
    if (sad?.use === 'access') throw missingParameter('SAD');
    checkCanSign(credential);
    checkKeyFits(credential, algorithms);
    const { claims, approval, owner } = approvalFrom(context.settings, snapshot, sad, caller, credential);
    const key = spendKey(claims.approval);
    const used = snapshot.get(key);
    const byPasskey = needsPasskeyProof(credential, approval, used);
    const terms = byPasskey
      ? termsProvenByPasskey(context.settings, credential, { approvalId: claims.approval, approval, owner })
      : approval.terms;
    return { caller, credential, approval, terms, allowance: { key, endsAt: terms.endsAt, byPasskey }, used, attempt };
  });
}

function checkKeyFits({ keySpec }: Credential, algorithms: SignatureAlgorithm[]): void {
  const isEc = keySpecs[keySpec].family === 'ec';
  if (algorithms.every(({ scheme }) => (scheme === 'ecdsa') === isEc)) return;
  const message = `The signature algorithm does not suit the credential's ${keySpec} key`;
  throw new Refusal('sign_algorithm_invalid', message, { field: 'signAlgo' });
}
