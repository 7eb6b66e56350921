import type { FileReport, Problem, SignatureReport } from '../../client/index.ts';
import { problemKinds } from '../../lib/formats/verification/model/problems.ts';
import { print } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

const LABEL_WIDTH = 'Verifiable'.length + 2;

type Entry = FileReport & { file: string; content: string | undefined };

const when = (time: string) => time.replace('T', ' ').replace(/\.\d+Z$/, ' UTC');

/** Each line is made printable by itself, so that no name or message can start a line of its own. */
export function printReport({ file, content, verdict, problems, signatures }: Entry): void {
  const lines = [
    `${file}: ${verdict}`,
    ...labelled([['Document', content], ...problems.flatMap(problemRows)]).map((line) => `  ${line}`),
    ...signatures.flatMap(signatureLines),
  ];
  print(lines.map(printable).join('\n'));
}

function signatureLines(signature: SignatureReport, place: number): string[] {
  const { verdict, format, level, field, signedAt, timestampedAt, timestampedBy, verifiableUntil } = signature;
  const name = `${signature.countersignature ? 'Countersignature' : 'Signature'} ${place + 1}`;
  const rows = labelled([
    ['Signer', signature.signer],
    ['Field', field],
    ['Signed', signedAt && `${when(signedAt)}, as the signer says`],
    ['Proven', timestampedAt ? `${when(timestampedAt)}, by ${timestampedBy}` : 'by no trusted time stamp'],
    ['Verifiable', verifiableUntil && `until ${when(verifiableUntil)}`],
    ['Filled in', signature.filledFields?.join(', ')],
    ...signature.problems.flatMap(problemRows),
    ...signature.warnings.map((warning): Row => ['Warning', warning]),
  ]);
  return [`  ${name}: ${verdict}, ${format} ${level}`, ...rows.map((line) => `    ${line}`)];
}

type Row = [label: string, text: string | undefined];

function problemRows({ code, message }: Problem): Row[] {
  return [
    ['Problem', `${message} (${code})`],
    ['', problemKinds[code].advice],
  ];
}

function labelled(rows: Row[]): string[] {
  return rows.flatMap(([label, text]) => (text ? [label.padEnd(LABEL_WIDTH) + text] : []));
}
