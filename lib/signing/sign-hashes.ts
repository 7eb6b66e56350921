import { keySpecs, signatureOid } from '../algorithms/algorithms.ts';
import { planSpend } from '../approvals/allowance.ts';
import { approvalFrom } from '../approvals/check.ts';
import { needsPasskeyProof, termsProvenByPasskey } from '../approvals/passkey-evidence.ts';
import { giveBack, spend } from '../approvals/spend.ts';
import { auditedBeside } from '../audit/audited-beside.ts';
import { type AuditEntry, auditingRefusals } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { toBase64 } from '../basics/encoding.ts';
import { missingParameter, Refusal } from '../basics/errors.ts';
import { credentialForSad } from '../credentials/ownership.ts';
import { type DigestToSign, signDigests } from '../keys/sign.ts';
import { type Approval, spendKey, type Terms } from '../records/approval.ts';
import { type Credential, checkCanSign, credentialKey } from '../records/credential.ts';
import { authenticate, checkServiceScope, itemsNamedBy } from '../tokens/caller.ts';
import { type BearerClaims, readToken } from '../tokens/claims.ts';

export interface SignItem extends DigestToSign {
  /** The DigestInfo, when the client sent the digest inside one. */
  digestInfo?: Uint8Array;
}

export interface SignRequest {
  bearer: BearerClaims;
  /** Absent when the Bearer token is itself the SAD. */
  sad?: string;
  credentialID: string;
  items: SignItem[];
  clientData?: string;
  /** Whether the approval must have been given under the credential's `rawScope`. */
  needsRawScope?: boolean;
}

/** Waits on three stages: one batched read, the spend, then KMS beside the audit write. */
export async function signHashes(context: Context, request: SignRequest): Promise<Uint8Array[]> {
  const { bearer, credentialID, items, clientData } = request;
  const sad = request.sad === undefined ? bearer : await readToken(context, request.sad, 'sad');

  const namedBySad = sad?.use === 'sad' ? itemsNamedBy(sad) : [];
  const { caller, snapshot } = await authenticate(context, bearer, ...namedBySad, credentialKey(credentialID));
  if (bearer.use === 'access' && !request.needsRawScope) checkServiceScope(caller);
  const { clientId } = caller.client;

  const attempt = { operation: 'sign', clientId, userID: caller.user?.userID, credentialID, clientData };
  const { credential, approval, spent } = await auditingRefusals(context, attempt, async () => {
    const credential = credentialForSad(caller, snapshot.get(credentialKey(credentialID)), sad);
    if (request.needsRawScope && !caller.approval?.scopes.includes(credential.rawScope)) {
      throw new Refusal('insufficient_scope', `Signing here needs an approval with the scope ${credential.rawScope}`);
    }
    if (sad?.use === 'access') throw missingParameter('SAD');
    checkCanSign(credential);
    checkKeyFits(credential, items);
    const { claims, approval, owner } = approvalFrom(snapshot, sad, caller, credential);
    const terms: Terms = needsPasskeyProof(credential, claims.approval)
      ? termsProvenByPasskey(context.settings, { approvalId: claims.approval, approval, owner })
      : approval.terms;
    const key = spendKey(claims.approval);
    const spent = await spend(context, key, snapshot.get(key), terms.endsAt, (used) => planSpend(terms, used, items));
    return { credential, approval, spent };
  });

  const entry: AuditEntry = {
    ...describeSigning(approval, items),
    account: approval.account ?? caller.account,
    clientData,
  };
  const sign = () => signDigests(context, credential, items);
  const signatures = await auditedBeside(context, entry, sign, () => giveBack(context, spent));
  context.metrics.add('Signatures', signatures.length);
  return signatures;
}

function checkKeyFits({ keySpec }: Credential, items: SignItem[]): void {
  const isEc = keySpecs[keySpec].family === 'ec';
  if (items.every(({ algorithm }) => (algorithm.scheme === 'ecdsa') === isEc)) return;
  const message = `The signature algorithm does not suit the credential's ${keySpec} key`;
  throw new Refusal('sign_algorithm_invalid', message, { field: 'signAlgo' });
}

function describeSigning(approval: Approval, items: SignItem[]): AuditEntry {
  const { clientId, userID, credentialID, approvalId, approval: proof } = approval;
  const oids = items.map(({ algorithm }) => signatureOid(algorithm));
  return {
    event: 'signed',
    clientId,
    userID,
    credentialID,
    approvalId,
    approval: proof,
    hashes: items.map(({ digest }) => toBase64(digest)),
    hashAlgorithmOID: items[0]?.algorithm.hash.oid,
    signAlgo: oids[0],
    signAlgos: new Set(oids).size > 1 ? oids : undefined,
  };
}
