import * as z from 'zod';
import { Refusal } from '../../lib/basics/errors.ts';
import { misuse } from '../terminal/failure.ts';
import { printable } from '../terminal/text.ts';

const evidence = z.strictObject({
  method: z.literal('passkey'),
  statement: z.string(),
  authenticatorData: z.string(),
  clientDataJSON: z.string(),
  signature: z.string(),
  publicKey: z.string(),
});

const documentLink = z.looseObject({
  hash: z.string(),
  hashType: z.enum(['sdr', 'sodr']),
  length: z.int().positive().optional(),
  format: z.string().optional(),
  envelope: z.string(),
  shown: z.literal(true).optional(),
});

export type DocumentLink = z.output<typeof documentLink>;

const signedRecord = z.looseObject({
  event: z.literal('signed'),
  time: z.iso.datetime({ offset: true }),
  clientId: z.string(),
  userID: z.string(),
  credentialID: z.string(),
  approvalId: z.string(),
  approval: evidence,
  hashes: z.array(z.string()).min(1),
  documents: z.array(documentLink).optional(),
  hashAlgorithmOID: z.string(),
  signAlgo: z.string(),
  signAlgos: z.array(z.string()).optional(),
});

export type SignedRecord = z.output<typeof signedRecord>;

export const checkedMembers = Object.keys(signedRecord.shape);

const page = z.object({ records: z.array(z.unknown()) });
const anyRecord = z.object({ event: z.unknown(), approval: z.object({ method: z.unknown() }).optional() });

export function rejected(cause: string): Refusal {
  return new Refusal('passkey_failed', cause);
}

/** Finds the one `signed` record in a file: by itself, in an array, in a page of the audit API, or in JSON Lines. */
export function readRecord(text: string): SignedRecord {
  const records = parseValues(text).flatMap((value) => page.safeParse(value).data?.records ?? value);
  const signed = records.filter((record) => anyRecord.safeParse(record).data?.event === 'signed');
  if (signed.length === 0) throw misuse('The file holds no audit record whose event is "signed"');
  if (signed.length > 1) throw misuse(`The file holds ${signed.length} "signed" records. Save the one to check`);
  if (anyRecord.parse(signed[0]).approval?.method !== 'passkey') {
    throw rejected('The record holds no evidence: its approval.method is not "passkey"');
  }
  const { data, error } = signedRecord.safeParse(signed[0]);
  if (data) return data;
  const [issue] = error.issues;
  throw rejected(`The record's ${issue?.path.join('.')} is malformed: ${printable(issue?.message ?? '')}`);
}

function parseValues(text: string): unknown[] {
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
  const values = parseEach([text]) ?? parseEach(lines);
  if (values) return values;
  throw misuse('The file is not JSON. Give a record from GET /admin/audit, as JSON or JSON Lines');
}

function parseEach(texts: string[]): unknown[] | undefined {
  try {
    return texts.map((text) => JSON.parse(text.trim()));
  } catch {
    return undefined;
  }
}
