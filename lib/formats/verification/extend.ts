import { hashAlgorithms } from '../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../basics/errors.ts';
import { callOutside } from '../../basics/outside-call.ts';
import { sourceOf } from '../documents/model/content.ts';
import { unfitDocument } from '../documents/model/refusals.ts';
import { reserveTimestamp } from '../documents/pades/pades.ts';
import { stamp } from '../documents/stamp.ts';
import type { Content, DocumentServices } from '../documents/types.ts';
import type { Source } from '../pdf/reading/source.ts';
import { appendValidationData } from '../pdf/signing/validation-data.ts';
import { RevocationChecker } from '../revocation/checker.ts';
import { Sources } from '../revocation/sources.ts';
import { Judge, type Policy } from './judge.ts';
import { mergeData, readableCertificates, type SignedFile } from './model/found.ts';
import type { ProblemCode } from './model/problems.ts';
import type { FileReport } from './model/report.ts';
import { readPades } from './pdf/pades.ts';
import { withinLimits } from './verify.ts';

export interface ExtendOptions {
  /** The certificates that the user trusts, in DER. */
  roots: Buffer[];
  services: DocumentServices;
}

export interface ExtendedPdf {
  output: Source;
  warnings: string[];
}

/** The signature stays good for the revision that it signs. */
const WARNED_OF: ProblemCode[] = ['later-change'];
/** Fresh answers may yet settle these, for the signer or for the unit that would prove an earlier time. */
const OPEN_OFFLINE: ProblemCode[] = [...WARNED_OF, 'revocation-unknown', 'revoked', 'expired'];

/** Appends fresh validation data for every signature and time stamp, and then an archive time stamp. */
export async function extendPdf(content: Content, { roots, services }: ExtendOptions): Promise<ExtendedPdf> {
  const hash = services.timestamp?.onlyHash ?? hashAlgorithms.sha256;
  const pdf = sourceOf(content);
  const signed = await withinLimits(pdf.length, async () => readPades(pdf));
  const anchors = readableCertificates(roots);
  const judged = (policy: Partial<Policy>) =>
    withinLimits(pdf.length, () => judge(signed, { anchors, crls: [], now: new Date(), ...policy }));
  refuseUnlessOnly(OPEN_OFFLINE, (await judged({})).report);

  // The archive time stamp must cover validation data for its own unit, and only a token tells which unit that is.
  // This first one is kept only if a signature still lacks a time stamp. The answers must be newer, so it comes first.
  const warnings: string[] = [];
  const first = reserveTimestamp(pdf, hash, (sentence) => warnings.push(sentence));
  const { token, certificates } = await stamp(services, { digest: first.digest, hash });
  const sources = new Sources(services.call ?? callOutside);
  const { report, evidence, failedCall, unproven } = await judged({ sources, wantsFresh: true });
  if (failedCall) throw failedCall;
  refuseUnlessOnly(WARNED_OF, report);
  if (report.signatures.length === 0 && unproven) throw unfitDocument(`its time stamp proves nothing. ${unproven}`);

  const known = [...certificates, ...evidence.certificates, ...roots];
  const ofUnit = await new RevocationChecker(services).collect(certificates.slice(0, 1), known);
  const stamped = report.signatures.every(({ timestampedAt }) => timestampedAt) ? pdf : first.embed(token);
  const archive = reserveTimestamp(appendValidationData(stamped, mergeData([ofUnit, evidence])), hash);
  const last = await stamp(services, { digest: archive.digest, hash });
  return { output: archive.embed(last.token), warnings: [...warnings, ...warningsIn(report)] };
}

async function judge(signed: SignedFile, policy: Policy) {
  const { signatures, stamps = [] } = signed;
  if (signatures.length + stamps.length === 0) throw unfitDocument('the PDF has no signature');
  const judging = new Judge(signed, policy);
  const report = await judging.report();
  // Those that cover no signature are kept verifiable too.
  const { proofs, faults } = await judging.proveTimes(stamps);
  const isMisplaced = [...judging.stamps.values()].some(({ fault }) => fault?.code === 'content-changed');
  if (isMisplaced && report.signatures.every(({ intact }) => intact)) {
    throw unfitDocument('it cannot be extended: a time stamp in it is for another signature or document');
  }
  const unproven = proofs.length === 0 ? faults[0]?.message : undefined;
  return { report, evidence: mergeData(judging.evidence), failedCall: judging.failedCalls[0], unproven };
}

function refuseUnlessOnly(tolerated: ProblemCode[], { signatures }: FileReport): void {
  for (const { field, problems, warnings } of signatures) {
    const [found] = problems.filter(({ code }) => !tolerated.includes(code));
    if (!found) continue;
    // A time stamp that proves nothing is often why.
    const causes = OPEN_OFFLINE.includes(found.code) ? warnings : [];
    const message = [`"${field}" cannot be extended.`, found.message, ...causes].join(' ');
    if (found.code === 'revoked') throw new Refusal('certificate_revoked', message);
    throw found.code === 'revocation-unknown'
      ? new Refusal('validation_data_missing', message)
      : unfitDocument(message);
  }
}

function warningsIn({ problems, signatures }: FileReport): string[] {
  const ofSignatures = signatures.flatMap(({ field, problems, warnings }) =>
    [...problems.map(({ message }) => message), ...warnings].map((sentence) => `"${field}": ${sentence}`),
  );
  return [...problems.map(({ message }) => message), ...ofSignatures];
}
