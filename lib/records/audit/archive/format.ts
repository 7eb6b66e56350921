import { sha256 } from '../../../basics/encoding.ts';
import { toJsonLine } from '../export.ts';
import type { AuditRecord } from '../record.ts';

// A file of the archive is JSON Lines: a signed digest, and then the records that it lists. One file holds both, so
// that a run which fails or loses a race leaves nothing behind. Under Object Lock nobody could remove it.

export const ARCHIVE_KEY_SPEC = 'ECC_NIST_P256';

const FILES_IN_A_FOLDER = 1000;

/** A record's sort key, `time#id`, and the SHA-256 of its line. */
export type Listed = [sk: string, hash: string];

export interface Digest {
  format: 1;
  /** The signature has the lower of its two possible `s`. Absent from the files of version 0.2.0, which have either. */
  lowS?: true;
  /** The first file has 1. */
  number: number;
  /** The SHA-256 of the whole file before this one. */
  previous: string | null;
  sealedAt: string;
  /** The file's part of the trail, in sort keys. It starts where that of the file before ended. */
  after: string;
  until: string;
  /** In the file's order. Those that are not beyond `after` were found late, and belong to an earlier part. */
  records: Listed[];
}

export interface SignedDigest {
  digest: Digest;
  /** ECDSA with SHA-256 over the JSON of `digest`, in DER and base64. */
  signature: string;
}

/** Folders keep a listing short, so the newest file is quickly found however old the archive is. */
export function fileName(number: number): string {
  const folder = String(Math.floor(number / FILES_IN_A_FOLDER)).padStart(5, '0');
  return `${folder}/${String(number).padStart(8, '0')}.jsonl`;
}

/** Undefined for a name that the archive would not give. */
export function numberOf(name: string): number | undefined {
  const number = Number(/(\d+)\.jsonl$/.exec(name)?.[1]);
  return number > 0 && fileName(number) === name ? number : undefined;
}

export const hashOf = (content: string | Uint8Array) => sha256(content).toString('hex');

export const sortKeyOf = ({ time, id }: AuditRecord) => `${time}#${id}`;

export const timeOf = (sk: string) => sk.slice(0, '2026-01-31T09:00:00.000Z'.length);

/** Without a line end. DynamoDB gives members in any order, so they are sorted: one record always has one line. */
export function lineOf(record: AuditRecord): string {
  return toJsonLine(sorted(record) as AuditRecord).trimEnd();
}

function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (typeof value !== 'object' || value === null) return value;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(members.map(([name, member]) => [name, sorted(member)]));
}
