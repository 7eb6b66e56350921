import { callOutside } from '../lib/basics/outside-call.ts';
import { sourceOf } from '../lib/formats/documents/model/content.ts';
import type { Source } from '../lib/formats/pdf/reading/source.ts';
import { crlsInFile } from '../lib/formats/revocation/crl-files.ts';
import { Sources } from '../lib/formats/revocation/sources.ts';
import { readableCertificates } from '../lib/formats/verification/model/found.ts';
import type { Problem } from '../lib/formats/verification/model/problems.ts';
import type { FileReport, SignatureReport } from '../lib/formats/verification/model/report.ts';
import { verifyFile } from '../lib/formats/verification/verify.ts';
import { badInput } from './api/errors.ts';
import type { DocumentInput, WarningOptions } from './api/types.ts';
import { readInput } from './inputs.ts';
import { readTrust } from './trust.ts';

export type { FileReport, Problem, SignatureReport };

export interface VerifyOptions extends WarningOptions {
  /** The root certificates that you trust, each in PEM or DER. Without one, nothing is `valid`. */
  trust?: (string | Uint8Array)[] | undefined;
  /** CRLs to use beside those in the file, each in PEM or DER. */
  crls?: (string | Uint8Array)[] | undefined;
  /** The document of a detached signature. */
  content?: DocumentInput | undefined;
  /** Takes the place of now. Text is in ISO 8601. */
  at?: Date | string | undefined;
  /** Fetch no revocation data. */
  offline?: boolean | undefined;
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?)?$/;

/** For several files, which then share what is fetched. */
export function verifierFor({ trust, crls = [], at, offline }: VerifyOptions) {
  const time = at === undefined ? undefined : readTime(at);
  const policy = {
    anchors: readableCertificates(readTrust(trust)),
    crls: [crls].flat().flatMap(readCrls),
    sources: offline ? undefined : new Sources(callOutside),
  };
  return async (document: DocumentInput, content?: DocumentInput): Promise<FileReport> => {
    const { source, name } = open(document);
    const detached = content === undefined ? undefined : open(content).source;
    return verifyFile(source, detached, { ...policy, now: time ?? new Date() }, name);
  };
}

function open(document: DocumentInput): { source: Source; name: string | undefined } {
  const input = readInput(document);
  if (!('document' in input)) throw badInput('Verifying needs the document itself, and not its digest.');
  return { source: sourceOf(input.document), name: input.name };
}

function readCrls(file: string | Uint8Array): Buffer[] {
  const crls = crlsInFile(Buffer.from(file));
  if (!crls) throw badInput('A CRL is neither in PEM nor in DER.');
  return crls;
}

/** A time without a zone is in UTC, so that it means the same on every machine. */
function readTime(at: Date | string): Date {
  const [, day = '', clock, , , zone] = ISO_TIME.exec(String(at)) ?? [];
  // JavaScript would take 30 February for a day in March.
  const isDay = new Date(day).toJSON()?.startsWith(day);
  const time = at instanceof Date ? at : new Date(isDay ? `${at}${clock && !zone ? 'Z' : ''}` : Number.NaN);
  if (Number.isNaN(time.getTime())) throw badInput('The time to verify at must be like 2031-03-20T10:00:00Z.');
  return time;
}
