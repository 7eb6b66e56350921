import type { Context } from '../../aws/runtime/context.ts';
import { patienceWithin, timestampSource } from '../../aws/runtime/timestamp-source.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { invalidParameter, isRefusal, missingParameter, Refusal } from '../../basics/errors.ts';
import { prepareBatch } from '../../formats/documents/batch.ts';
import type { FinishedBatch } from '../../formats/documents/finish.ts';
import type { PreparedDocument } from '../../formats/documents/types.ts';
import { auditingRefusals, type SignedDocumentEntry } from '../../records/audit/record.ts';
import { approvalKey } from '../../records/items/approval.ts';
import { readTerms } from '../../records/items/document-terms.ts';
import { authenticate } from '../../records/tokens/caller.ts';
import { readToken } from '../../records/tokens/claims.ts';
import { planSpend } from '../approvals/allowance.ts';
import { invalidSad } from '../approvals/check.ts';
import { checkAnswerCanFit, checkAnswerFits, checkPdfsCanFit } from './answer-size.ts';
import { asApproved, checkContentWasShown, type DocumentItem } from './as-approved.ts';
import { type CheckedApproval, checkApproval, type SignRequest } from './check-approval.ts';
import { type Deliver, signAndRecord } from './sign-and-record.ts';
import { spendApproval } from './spend-approval.ts';
import { withAppearances } from './with-appearances.ts';

export interface DocumentsRequest extends Omit<SignRequest, 'credentialID'> {
  /** Without it, the credential is the one that the SAD was issued for. */
  credentialID?: string;
  signatureQualifier?: string;
  /** Either all files or all digests. */
  items: DocumentItem[];
  validationInfo: boolean;
}

/** The three steps of `signHashes`. But here the owner approved one hash, and KMS signs another that vouches for it. */
export async function signDocuments<Result>(
  context: Context,
  request: DocumentsRequest,
  deliver: Deliver<FinishedBatch, Result>,
): Promise<Result> {
  const { items } = request;
  const credentialID = request.credentialID ?? (await credentialOfSad(context, request));
  const algorithms = items.map(({ algorithm }) => algorithm);
  const checked = await checkApproval(context, { ...request, credentialID }, algorithms);

  const type = items.some((item) => 'document' in item) ? 'sodr' : 'sdr';
  const { approved, batch } = await auditingRefusals(context, checked.attempt, async () => {
    checkQualifier(checked, request);
    const approved = asApproved(checked, items);
    // The spend checks this again. Asking now means that no file is parsed unless it was approved.
    planSpend(checked.terms, checked.used, approved, type);
    checkPdfsCanFit(items);
    const batch = await prepare(context, checked, { ...request, items: approved.map(({ item }) => item) });
    checkContentWasShown(checked, batch.documents);
    return { approved, batch };
  });

  const spent = await spendApproval(context, checked, approved, type);
  const links = approved.map(({ digest, item, terms }, place): SignedDocumentEntry => {
    const { format, level, envelope } = batch.documents[place] as PreparedDocument;
    const shown = readTerms(terms)?.shown && true;
    const length = 'digest' in item ? undefined : item.document.length;
    return { hash: toBase64(digest), hashType: type, length, format, level, envelope, shown };
  });
  async function finish(signatures: Uint8Array[]) {
    const finished = await batch.finish(signatures);
    const parts = [
      ...finished.documents.map(({ output }) => output),
      ...Object.values(finished.validationInfo ?? {}).flat(),
      ...context.warnings,
    ];
    checkAnswerFits(parts.map(({ length }) => length));
    return deliver(finished, checked.approval);
  }
  // The owner's page named the documents, and then its word stands. Otherwise the request may name them.
  const labels = checked.approval.approval.method === 'explicit' ? items.map(({ name }) => name) : [];
  return signAndRecord(context, spent, batch.documents, finish, { documents: links, labels });
}

/** This costs one more read. It only says where to look: `checkApproval` then checks the SAD in full. */
async function credentialOfSad(context: Context, { bearer, sad }: DocumentsRequest): Promise<string> {
  const claims = sad === undefined ? bearer : await readToken(context, sad, 'sad');
  const key = claims?.use === 'sad' ? approvalKey(claims.approval) : undefined;
  const approval = (await authenticate(context, bearer, key)).snapshot.get(key);
  if (approval?.clientId === bearer.client) return approval.credentialID;
  throw claims?.use === 'access' ? missingParameter('SAD') : invalidSad('names no approval of this client');
}

function checkQualifier({ credential }: CheckedApproval, { signatureQualifier }: DocumentsRequest): void {
  if (signatureQualifier === undefined || signatureQualifier === credential.signatureQualifier) return;
  throw invalidParameter(
    'signatureQualifier',
    `the approved credential has ${credential.signatureQualifier ?? 'none'}`,
  );
}

async function prepare(context: Context, { credential }: CheckedApproval, { items, validationInfo }: DocumentsRequest) {
  const certificates = credential.chain?.certificates ?? [];
  const now = new Date();
  try {
    return await prepareBatch(await withAppearances(items, certificates[0], now), {
      certificates,
      now,
      services: {
        timestamp: timestampSource(context),
        call: context.fetchValidationData,
        patience: patienceWithin(context),
        signal: context.signal,
      },
      validationInfo,
      beforeEmbedding: checkAnswerCanFit,
      onWarning: (warning) => context.warnings.add(warning),
    });
  } catch (error) {
    if (!isRefusal(error, 'invalid_parameter')) throw error;
    // Without a field, no dialect puts its fixed words in place of the cause.
    throw new Refusal('invalid_parameter', `Invalid parameter ${error.field}: ${error.message}`);
  }
}
