import { signatureOid } from '../algorithms/algorithms.ts';
import { giveBack } from '../approvals/spend.ts';
import { auditedBeside } from '../audit/audited-beside.ts';
import type { AuditEntry } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { toBase64 } from '../basics/encoding.ts';
import { type DigestToSign, signDigests } from '../keys/sign.ts';
import type { SpentApproval } from './spend-approval.ts';

/** The last step of signing. KMS signs while the audit record is written. If either fails, the spend is given back. */
export async function signAndRecord(context: Context, approved: SpentApproval, items: DigestToSign[]) {
  const sign = () => signDigests(context, approved.credential, items);
  const undo = () => giveBack(context, approved.spent);
  const signatures = await auditedBeside(context, signedEntry(approved, items), sign, undo);
  context.metrics.add('Signatures', signatures.length);
  return signatures;
}

function signedEntry({ approval, caller, attempt }: SpentApproval, items: DigestToSign[]): AuditEntry {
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
    account: approval.account ?? caller.account,
    clientData: attempt.clientData,
  };
}
