import { type DigestToSign, signDigests } from '../../aws/keys/sign.ts';
import type { Context } from '../../aws/runtime/context.ts';
import { signatureOid } from '../../basics/algorithms/algorithms.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { auditedBeside } from '../../records/audit/audited-beside.ts';
import type { AuditEntry, SignedDocumentEntry } from '../../records/audit/record.ts';
import type { Approval } from '../../records/items/approval.ts';
import { keyOf, keyOnDemandOf } from '../../records/items/credential-key.ts';
import { giveBack } from '../approvals/spend.ts';
import type { SpentApproval } from './spend-approval.ts';

/** Turns what was signed into the caller's answer. It may ask outside services, or store the answer. */
export type Deliver<Signed, Result> = (signed: Signed, approval: Approval) => Promise<Result>;

/**
 * The last step of signing. KMS signs, and the answer is made, while the audit record is written. If any of these
 * fails, the spend is given back.
 */
export async function signAndRecord<Result>(
  context: Context,
  approved: SpentApproval,
  items: DigestToSign[],
  deliver: Deliver<Uint8Array[], Result>,
  { documents, labels }: { documents?: SignedDocumentEntry[]; labels?: (string | undefined)[] } = {},
): Promise<Result> {
  const sign = async () => deliver(await signDigests(context, keyOf(approved.credential), items), approved.approval);
  const undo = () => giveBack(context, approved.spent);
  const entry = { ...signedEntry(approved, items), documents, labels: labelsOf(approved, items, labels) };
  const result = await auditedBeside(context, entry, sign, undo);
  context.metrics.add('Signatures', items.length);
  return result;
}

/** What the approval called each item, or else what this request did. A passkey's evidence holds its own. */
function labelsOf({ terms, spent }: SpentApproval, items: DigestToSign[], given: (string | undefined)[] = []) {
  const labels = items.map((_, place) => terms.labels?.[spent.slots[place] ?? -1] || given[place] || '');
  return labels.some(Boolean) ? labels : undefined;
}

function signedEntry({ approval, caller, credential, attempt }: SpentApproval, items: DigestToSign[]): AuditEntry {
  const { clientId, userID, credentialID, approvalId, approval: proof } = approval;
  const oids = items.map(({ algorithm }) => signatureOid(algorithm));
  return {
    event: 'signed',
    clientId,
    userID,
    credentialID,
    certificateSerial: credential.chain?.serialNumber,
    keyArn: keyOnDemandOf(credential),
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
