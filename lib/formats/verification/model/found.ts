import { charge } from '../../../basics/work-budget.ts';
import { MalformedDer } from '../../asn1/der-reader.ts';
import type { Method } from '../../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';
import type { Format } from '../../documents/model/names.ts';
import type { ValidationData } from '../../revocation/types.ts';
import type { Problem } from './problems.ts';

/** A file as the reader of its format found it. Nothing in it depends on trust or on the time. */
export interface SignedFile {
  signatures: FoundSignature[];
  /** A PDF's document time stamps, oldest first. */
  stamps?: FoundStamp[];
  /** All that it carries, for whichever signature. */
  data: ValidationData;
  /** Those that belong to no one signature. */
  problems: Problem[];
}

export interface FoundSignature {
  format: Format;
  /** Absent if the reader did not get that far, and then `problems` says why. */
  claim?: Claim;
  problems: Problem[];
  warnings?: string[];
  /** As the signer states it. */
  signedAt?: Date | undefined;
  /** Each one comes after all that it covers. */
  stamps: FoundStamp[];
  isCountersignature?: boolean;
  /** Of a PDF: its field, where the revision that it signs ends, and what was filled in since. */
  field?: string;
  signedLength?: number;
  filledFields?: string[];
}

/** That this certificate's key signed these bytes, which vouch for the content. */
export interface Claim {
  certificate: CertificateFacts;
  method: Method;
  signedBytes: Buffer;
  value: Buffer;
  /** Whether what is signed names the certificate. Undefined if it names none. */
  namesCertificate: boolean | undefined;
  /** The hashes through which `signedBytes` vouch for the content. */
  hashes: string[];
  /** Whether the content has the digests that they state. Null if that cannot be told. */
  contentMatches: boolean | null;
  contentDigest: Buffer | undefined;
  /** What the document was before it was signed: XML leaves a few choices. Absent if detached, and for a PDF. */
  originals?: (() => Buffer[]) | undefined;
}

export interface FoundStamp {
  token: Buffer;
  /** It covers the validation data too. */
  isArchive: boolean;
  /** The digest that the token must state. It may throw an `Obstacle`. */
  imprint(hash: string): Buffer;
  covers(earlier: FoundStamp): boolean;
}

export function mergeData(parts: Partial<ValidationData>[]): ValidationData {
  const all = (kind: keyof ValidationData) => parts.flatMap((part) => part[kind] ?? []);
  return { certificates: all('certificates'), ocspResponses: all('ocspResponses'), crls: all('crls') };
}

/** Each once. One that cannot be read is of no use, and harms no other. */
export function readableCertificates(certificates: Buffer[]): CertificateFacts[] {
  return [...new Map(certificates.map((der) => [der.toString('latin1'), der])).values()].flatMap((der) => {
    charge('call', 20);
    try {
      return [factsOf(der)];
    } catch (error) {
      if (error instanceof MalformedDer) return [];
      throw error;
    }
  });
}

/** False if one is false, and else null if one is null. */
export function allHold(answers: (boolean | null)[]): boolean | null {
  return answers.includes(false) ? false : answers.includes(null) ? null : true;
}

export function dateOf(text: string | number): Date | undefined {
  const date = new Date(text);
  return Number.isNaN(date.getTime()) ? undefined : date;
}
