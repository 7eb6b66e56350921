import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { isPdf } from '../../lib/formats/verification/read.ts';
import { keyFingerprint } from '../../lib/signing/passkeys/fingerprint.ts';
import { readInput, readText } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';
import { printJson } from '../terminal/output.ts';
import { type Approved, approvedBy } from './approved.ts';
import { checkPdf } from './check-pdf.ts';
import { checkRecord } from './check-record.ts';
import { checkSignatureFile } from './check-signature-file.ts';
import { checkedMembers, readRecord, rejected } from './record.ts';
import { printReport, type Report } from './report.ts';

export interface VerifyRequest {
  record: string;
  signed?: string;
  original?: string;
  fingerprint?: string;
  json?: boolean;
}

/** Nothing is printed from evidence that does not verify. A wrong passkey or file fails after the report. */
export async function verifyApproval(request: VerifyRequest): Promise<void> {
  const record = readRecord(await readText(request.record));
  const statement = checkRecord(record);
  const passkeyFingerprint = keyFingerprint(record.approval.publicKey);
  const fingerprintMatches = request.fingerprint === undefined ? undefined : request.fingerprint === passkeyFingerprint;
  const { pdf, file } = await checkFile(request, approvedBy(statement, record));

  const report: Report = {
    valid: fingerprintMatches !== false && (pdf ?? file)?.approved !== false,
    passkeyFingerprint,
    fingerprintMatches,
    statement,
    signed: { time: record.time, hashes: record.hashes, documents: record.documents },
    notCovered: Object.keys(record)
      .filter((member) => !checkedMembers.includes(member))
      .sort(),
    pdf,
    file,
  };
  if (request.json) printJson(report);
  else printReport(report);
  if (fingerprintMatches === false) throw rejected('The approval was made by another passkey');
  if (!report.valid) throw rejected(`The ${pdf ? 'PDF' : 'file'} holds no intact signature that this passkey approved`);
}

async function checkFile(
  { signed, original }: VerifyRequest,
  approved: Approved,
): Promise<Pick<Report, 'pdf' | 'file'>> {
  if (signed === undefined) return {};
  const bytes = await readInput(signed);
  if (isPdf(bytesSource(bytes))) {
    if (original !== undefined) throw misuse('A signed PDF holds its original, so leave --original out.');
    return { pdf: checkPdf(bytes, approved) };
  }
  const sent = original === undefined ? undefined : await readInput(original);
  return { file: checkSignatureFile(bytes, approved, sent) };
}
