import { Refusal } from '../../basics/errors.ts';
import { LAMBDA_PAYLOAD_BYTES } from '../../basics/limits.ts';
import { documentLimits } from '../../formats/documents/model/limits.ts';
import type { DocumentRequest } from '../../formats/documents/types.ts';

/** Leaves room for the headers. */
const ANSWER_BYTES = LAMBDA_PAYLOAD_BYTES - 16 * 1024;

/** Quotes and a comma, once they are escaped inside the function's reply. */
const FRAMING_BYTES = 5;

/** A PDF deflates its validation data. This is far more than a CRL shrinks. */
const MOST_COMPRESSION = 16;

/** A long CRL goes into every document, which could fill the function's memory before the answer can be measured. */
export function checkAnswerCanFit(validationLengths: number[]): void {
  checkAnswerFits(validationLengths.map((length) => length / MOST_COMPRESSION));
}

/** A PDF keeps room for each of its time stamps, in hexadecimal. That is known before anything is read or signed. */
export function checkPdfsCanFit(items: DocumentRequest[]): void {
  const stampsAt = { 'B-B': 0, 'B-T': 1, 'B-LT': 1, 'B-LTA': 2 };
  const lengths = items.flatMap(({ format, level = 'B-B', ...item }) =>
    format === 'PAdES' && 'document' in item
      ? item.document.length + stampsAt[level] * 2 * documentLimits.pdfTimestampBytes
      : [],
  );
  checkAnswerFits(lengths);
}

/** Takes the lengths of the values that the answer is to hold in base64. */
export function checkAnswerFits(lengths: number[]): void {
  const bytes = lengths.reduce((sum, length) => sum + 4 * Math.ceil(length / 3) + FRAMING_BYTES, 0);
  if (bytes <= ANSWER_BYTES) return;
  const advice = 'Nothing was spent. Send fewer documents at a time, or documentDigests, or use kms-csc/client';
  throw new Refusal('too_large', `The answer would be larger than the 6 MB that AWS Lambda can return. ${advice}`);
}
