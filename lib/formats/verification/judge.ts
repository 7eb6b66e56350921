import type { Refusal } from '../../basics/errors.ts';
import type { Purpose } from '../certificates/checking/path-rules.ts';
import { formatName } from '../certificates/names/format-name.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import type { Sources } from '../revocation/sources.ts';
import { StoredAnswers } from '../revocation/stored.ts';
import type { ValidationData } from '../revocation/types.ts';
import {
  type FoundSignature,
  type FoundStamp,
  mergeData,
  readableCertificates,
  type SignedFile,
} from './model/found.ts';
import { eachOnce, problem, verdictOf } from './model/problems.ts';
import type { FileReport, SignatureReport } from './model/report.ts';
import { type Certificates, checkChain } from './steps/chain.ts';
import { levelOf, verifiableUntil } from './steps/level.ts';
import { checkRevocation, type Statuses, type Times } from './steps/revocation.ts';
import { checkSignature } from './steps/signature.ts';
import { dataInStamp, earliest, type OpenedStamp, openStamp, proveTimes } from './steps/time.ts';

export interface Policy {
  anchors: CertificateFacts[];
  /** Beside those that the file holds. */
  crls: Buffer[];
  now: Date;
  /** Without them, nothing is fetched. */
  sources?: Sources | undefined;
  /** Fetch even where the file's own answers would do. */
  wantsFresh?: boolean;
}

/** Judges the signatures of one file, in the steps of ETSI EN 319 102-1. */
export class Judge {
  /** The trusted chains that were used, and the answers that were fetched for them. */
  readonly evidence: Partial<ValidationData>[] = [];
  readonly failedCalls: Refusal[] = [];
  readonly stamps: Map<FoundStamp, OpenedStamp>;
  readonly #file: SignedFile;
  readonly #now: Date;
  readonly #certificates: Certificates;
  readonly #carried: StoredAnswers;
  readonly #statuses: Statuses;

  constructor(file: SignedFile, { anchors, crls, now, sources, wantsFresh = false }: Policy) {
    const found = new Set([...(file.stamps ?? []), ...file.signatures.flatMap(({ stamps }) => stamps)]);
    const data = mergeData([file.data, ...[...found].map(dataInStamp)]);
    const pool = readableCertificates(data.certificates);
    const known = [...anchors, ...pool];
    this.stamps = new Map([...found].map((stamp) => [stamp, openStamp(stamp, known)]));
    this.#file = file;
    this.#now = now;
    this.#certificates = { anchors, pool };
    this.#carried = new StoredAnswers(data, known);
    this.#statuses = { answers: new StoredAnswers(mergeData([data, { crls }]), known), sources, wantsFresh };
  }

  async report(): Promise<FileReport> {
    const signatures: SignatureReport[] = [];
    for (const signature of this.#file.signatures) signatures.push(await this.#judge(signature));
    if (signatures.length === 0) return { verdict: 'unsigned', problems: [], signatures };
    const isBroken = (stamp: FoundStamp) => this.stamps.get(stamp)?.fault?.code === 'content-changed';
    const isChanged = this.#file.stamps?.some(isBroken);
    const changed = problem('later-change', 'the PDF was changed after one of its document time stamps');
    const problems = [...this.#file.problems, ...(isChanged ? [changed] : [])];
    return { verdict: verdictOf([...problems, ...signatures.flatMap((each) => each.problems)]), problems, signatures };
  }

  /** Which of these stamps prove their time, and what is wrong with the others. */
  proveTimes(stamps: FoundStamp[]) {
    return proveTimes(this.#opened(stamps), this.#now, (unit, times) =>
      this.#checkCertificate(unit, 'stamping', times),
    );
  }

  async #judge(signature: FoundSignature): Promise<SignatureReport> {
    const { format, field, claim, stamps, filledFields } = signature;
    const { intact, problems: ofSignature } = checkSignature(signature);
    const { proofs, faults } = await this.proveTimes(stamps);
    const proof = earliest(proofs);
    const time = proof?.time ?? this.#now;
    const signer = claim && (await this.#checkCertificate(claim.certificate, 'signing', { judged: time, used: time }));

    const problems = eachOnce([...ofSignature, ...signature.problems, ...(signer?.problems ?? [])]);
    const verdict = verdictOf(problems);
    const { anchors, pool } = this.#certificates;
    const level = levelOf(claim?.certificate, this.#opened(stamps), [...anchors, ...pool], this.#carried);
    const unproven = faults.map(({ message }) => `A time stamp proves nothing. ${message}`);
    return {
      verdict,
      intact,
      format,
      level,
      field,
      countersignature: signature.isCountersignature || undefined,
      signer: subjectOf(claim?.certificate),
      signedAt: signature.signedAt?.toISOString(),
      timestampedAt: proof?.time.toISOString(),
      timestampedBy: subjectOf(proof?.path[0]),
      verifiableUntil:
        signer && verdict === 'valid' ? verifiableUntil(signer.path, level, proofs).toISOString() : undefined,
      filledFields,
      problems,
      warnings: [...new Set([...(signature.warnings ?? []), ...unproven, ...(signer?.warnings ?? [])])],
    };
  }

  /** Anybody can make certificates that name any address. So none is asked unless a trusted root vouches for it. */
  async #checkCertificate(certificate: CertificateFacts, purpose: Purpose, times: Times) {
    const { path, problems } = checkChain(certificate, purpose, times.judged, this.#certificates);
    const status = await checkRevocation(path, times, this.#statuses);
    this.evidence.push({ certificates: path.map(({ der }) => der) }, ...status.fetched);
    this.failedCalls.push(...status.failures);
    return { path, problems: [...problems, ...status.problems], warnings: status.warnings };
  }

  #opened(stamps: FoundStamp[]): OpenedStamp[] {
    return stamps.flatMap((stamp) => this.stamps.get(stamp) ?? []);
  }
}

export function subjectOf(certificate: CertificateFacts | undefined): string | undefined {
  return certificate && formatName(certificate.subject);
}
