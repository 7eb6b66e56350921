import { keyFingerprint } from '../../lib/passkeys/fingerprint.ts';
import { readInput, readText } from '../files.ts';
import { printJson } from '../terminal/output.ts';
import { checkPdf } from './check-pdf.ts';
import { checkRecord } from './check-record.ts';
import { checkedMembers, readRecord, rejected } from './record.ts';
import { printReport, type Report } from './report.ts';

export interface VerifyRequest {
  record: string;
  pdf?: string;
  fingerprint?: string;
  json?: boolean;
}

/** Nothing is printed from evidence that does not verify. A wrong passkey or PDF fails after the report. */
export async function verifyApproval(request: VerifyRequest): Promise<void> {
  const record = readRecord(await readText(request.record));
  const statement = checkRecord(record);
  const passkeyFingerprint = keyFingerprint(record.approval.publicKey);
  const fingerprintMatches = request.fingerprint === undefined ? undefined : request.fingerprint === passkeyFingerprint;
  const approved = { hashes: statement.hashes ?? record.hashes, signingKey: statement.signingKey.fingerprint };
  const pdf = request.pdf === undefined ? undefined : await checkPdf(await readInput(request.pdf), approved);

  const report: Report = {
    valid: fingerprintMatches !== false && pdf?.approved !== false,
    passkeyFingerprint,
    fingerprintMatches,
    statement,
    signed: { time: record.time, hashes: record.hashes },
    notCovered: Object.keys(record)
      .filter((member) => !checkedMembers.includes(member))
      .sort(),
    pdf,
  };
  if (request.json) printJson(report);
  else printReport(report);
  if (fingerprintMatches === false) throw rejected('The approval was made by another passkey');
  if (!report.valid) throw rejected('The PDF holds no intact signature that this passkey approved');
}
