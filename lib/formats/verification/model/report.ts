import type { Format, Level } from '../../documents/model/names.ts';
import type { Problem, Verdict } from './problems.ts';

export interface FileReport {
  /** The worst of its signatures' and of its own problems. */
  verdict: Verdict | 'unsigned';
  problems: Problem[];
  signatures: SignatureReport[];
}

/** Times are in ISO 8601. */
export interface SignatureReport {
  verdict: Verdict;
  /** Whether the digests and the signature value match. Null if that cannot be told. */
  intact: boolean | null;
  format: Format;
  /** What the file holds, whether or not it is trusted. */
  level: Level;
  /** Its field in a PDF. */
  field?: string | undefined;
  /** It signs another signature, and not the document. */
  countersignature?: boolean | undefined;
  /** The certificate's subject. */
  signer?: string | undefined;
  /** As the signer states it, which proves nothing. */
  signedAt?: string | undefined;
  /** The earliest time that a trusted time stamp proves, and the subject of its unit. */
  timestampedAt?: string | undefined;
  timestampedBy?: string | undefined;
  /** Of a valid signature: when the last certificate expires that its proof can rest on. */
  verifiableUntil?: string | undefined;
  /** The fields of a PDF that were filled in after it. */
  filledFields?: string[] | undefined;
  problems: Problem[];
  /** What does not change the verdict, such as a time stamp that proves nothing. */
  warnings: string[];
}
