import type { Statement } from '../../lib/signing/passkeys/statement.ts';
import { print, printDetails, printTable } from '../terminal/output.ts';
import { count, printable } from '../terminal/text.ts';
import type { FileVerdict } from './approved.ts';
import type { DocumentLink } from './record.ts';

export interface Report {
  /** Whether all that was asked holds: the evidence, and the fingerprint and the signed file if they were given. */
  valid: boolean;
  passkeyFingerprint: string;
  /** Absent when there was no fingerprint to compare with. */
  fingerprintMatches?: boolean;
  statement: Statement;
  signed: { time: string; hashes: string[]; documents?: DocumentLink[] };
  /** The record's members that the evidence says nothing about. */
  notCovered: string[];
  pdf?: FileVerdict;
  /** In place of `pdf`, for the other formats. */
  file?: FileVerdict;
}

export function printReport(report: Report): void {
  const { statement, signed, passkeyFingerprint, fingerprintMatches, notCovered, pdf, file } = report;
  const { digestsSummary: summary } = statement;
  print('The evidence verifies, and the record agrees with it.');
  printDetails({
    Service: statement.service,
    User: statement.userID,
    Credential: statement.credentialID,
    Certificate: statement.subjectDN,
    Client: statement.clientId,
    'Client name': statement.clientName,
    Message: statement.description,
    'Asked at': statement.time,
    Approved: summary
      ? `one batch of up to ${count(statement.count, 'signature')}`
      : count(statement.count, 'signature'),
    Summary: summary && `${summary.digest} (${summary.algorithm})`,
    'This record': `${count(signed.hashes.length, 'signature')} at ${signed.time}`,
    Passkey: passkeyFingerprint,
  });
  print('');
  printDocuments(report);
  printTerms(statement);
  print('');
  if (fingerprintMatches === undefined) {
    print("Anybody can make a passkey. Compare its fingerprint with the user's registered one, or use --fingerprint.");
  } else {
    print(`The passkey is ${fingerprintMatches ? '' : 'NOT '}the one whose fingerprint was given.`);
  }
  if (notCovered.length > 0) print(`Not covered by the evidence: ${printable(notCovered.join(', '))}.`);
  print(
    `Covered in part: time (only that it lies before ${statement.expires} and after the request), ` +
      'signAlgo (only that it suits the key and the hashes), ' +
      `${signed.documents ? 'documents' : 'hashes'} (not their order, nor that none was left out).`,
  );
  if (signed.documents)
    print('The service worked out the signed hashes from the approved ones. Only the signed file shows that.');
  if (statement.documentTerms && (pdf ?? file))
    print("The signature's properties and drawing were not compared with the terms.");
  if (pdf) printVerdict('PDF', pdf);
  if (file) printVerdict('file', file);
}

function printDocuments({ statement, signed }: Report): void {
  const spent = signed.documents?.map(({ hash }) => hash) ?? signed.hashes;
  const unlisted = [...spent];
  const documents = (statement.hashes ?? spent).map((hash, place) => {
    const found = unlisted.indexOf(hash);
    if (found >= 0) unlisted.splice(found, 1);
    return { hash, isInRecord: found >= 0, label: statement.labels[place] || undefined };
  });
  printTable(documents, {
    'APPROVED HASH': ({ hash }) => hash,
    'IN THIS RECORD': ({ isInRecord }) => isInRecord,
    LABEL: ({ label }) => label,
  });
}

function printTerms({ hashes = [], documentTerms = [] }: Statement): void {
  for (const [place, terms] of documentTerms.entries()) {
    if (!terms) continue;
    const { format, envelope, shown, properties, visible, ...others } = terms;
    const asText = (value: unknown) => (typeof value === 'object' ? JSON.stringify(value) : String(value));
    const stated = Object.entries({ ...others, ...properties, ...(visible && { visible }) });
    print(`\nThe passkey also approved how ${printable(hashes[place] ?? '')} is signed:`);
    printDetails({
      format: `${format}, ${envelope}`,
      ...Object.fromEntries(stated.map(([name, value]) => [name, asText(value)])),
      shown: shown ? `yes, the page offered the file (${shown.kind}, ${count(shown.length, 'byte')})` : 'no',
    });
  }
}

function printVerdict(noun: string, { signatures }: FileVerdict): void {
  print('');
  if (signatures.length === 0) print(`The ${noun} has no signature.`);
  for (const { field, subject, approved, remark } of signatures) {
    const name = subject ? `${field} (${subject})` : field;
    const verdict = approved ? 'is intact and is the approved one' : 'is NOT accepted';
    print(printable(`The ${noun}'s signature ${name} ${verdict}${remark ? `: ${remark}` : ''}.`));
  }
}
