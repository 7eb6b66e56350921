import type { HashAlgorithm } from '../algorithms/algorithms.ts';
import { Refusal } from '../basics/errors.ts';
import { RevocationChecker } from '../revocation/checker.ts';
import type { ValidationData } from '../revocation/types.ts';
import type { Timestamp } from '../timestamps/token.ts';
import type { BatchOptions } from './batch.ts';
import { digestOf, distinct } from './common/content.ts';
import type { Draft, Job } from './common/draft.ts';
import { unfitLevel } from './common/refusals.ts';
import { checkValidAt, type Signer, verifies } from './common/signer.ts';
import { reaches } from './support.ts';
import type { DocumentServices, SignedDocument } from './types.ts';

export interface Pending {
  label: string;
  job: Job;
  draft: Draft;
}

export interface FinishedBatch {
  documents: SignedDocument[];
  /** There when it was asked for, and when a signature of a PDF's digest has no place for it. */
  validationInfo: ValidationData | undefined;
}

type Signed = Pending & { signature: Buffer; timestamp?: Timestamp };
type Options = BatchOptions & { services: DocumentServices; signer: Signer };

/**
 * Waits on three rounds at most, however large the batch: time stamps, revocation data, archive time stamps.
 * Revocation data comes second because only a token tells which unit made it, and because an answer from before the
 * time stamp would not show that the certificate was still good at that time.
 */
export async function finishBatch(
  batch: Pending[],
  signatures: Uint8Array[],
  options: Options,
): Promise<FinishedBatch> {
  const { services, onProgress } = options;
  const signed = await Promise.all(checkSignatures(batch, signatures).map((each) => addTimestamp(each, services)));

  const longTerm = signed.filter(({ job }) => reaches(job.level, 'B-LT'));
  const wantsInfo = options.validationInfo || !longTerm.every(hasPlaceForValidationData);
  const validation = await validationDataFor(options.validationInfo ? signed : longTerm, options);
  const validationBytes = Object.values(validation ?? {})
    .flat()
    .reduce((sum, { length }) => sum + length, 0);
  options.beforeEmbedding?.(longTerm.filter(hasPlaceForValidationData).map(() => validationBytes));

  let done = 0;
  const documents = await Promise.all(
    signed.map(async (each) => {
      const output = await write(each, validation, services);
      onProgress?.({ stage: 'finish', label: each.label, done: ++done, total: signed.length });
      return { detached: each.draft.detached, output };
    }),
  );
  return { documents, validationInfo: wantsInfo ? validation : undefined };
}

/** PAdES keeps it in the PDF, which is not there when only a digest was sent. */
function hasPlaceForValidationData({ job, draft }: Pending): boolean {
  return !(job.format === 'PAdES' && draft.detached);
}

function checkSignatures(batch: Pending[], signatures: Uint8Array[]): Signed[] {
  if (signatures.length !== batch.length) {
    throw new Refusal('internal', `Expected one signature per file (${batch.length}), but got ${signatures.length}`);
  }
  return batch.map((pending, index) => {
    const { label, job, draft } = pending;
    const signature = Buffer.from(signatures[index] ?? []);
    if (verifies(job.signer.publicKey, job.algorithm, draft.signedBytes, signature)) return { ...pending, signature };
    throw new Refusal('internal', `${label}: the signature that came back does not verify against the certificate`);
  });
}

export function stamp({ timestamp }: DocumentServices, digest: Buffer, hash: HashAlgorithm): Promise<Timestamp> {
  if (!timestamp) throw unfitLevel('This needs a time stamp, and the service has no source of them');
  return timestamp({ digest, hash });
}

async function addTimestamp(signed: Signed, services: DocumentServices): Promise<Signed> {
  const { job, draft, signature } = signed;
  if (job.level === 'B-B') return signed;
  const { hash } = job.algorithm;
  const timestamp = await stamp(services, digestOf(hash, draft.stampedBytes(signature)), hash);
  // A validator goes by this time, and the approval may have taken minutes.
  checkValidAt(job.signer, timestamp.time);
  return { ...signed, timestamp };
}

async function validationDataFor(signed: Signed[], { services, signer }: Options): Promise<ValidationData | undefined> {
  if (signed.length === 0) return undefined;
  const chains = [signer.chain, ...signed.map(({ timestamp }) => timestamp?.certificates ?? [])];
  const endEntities = chains.flatMap((chain) => chain.slice(0, 1));
  return new RevocationChecker(services).collect(distinct(endEntities), distinct(chains.flat()));
}

async function write(signed: Signed, validation: ValidationData | undefined, services: DocumentServices) {
  const { job, draft, signature, timestamp } = signed;
  const evidence = { signature, timestamp: timestamp?.token, ...(reaches(job.level, 'B-LT') && { validation }) };
  if (job.level !== 'B-LTA') return draft.write(evidence);
  const { digest, embed } = draft.archive(evidence);
  return embed((await stamp(services, digest, job.algorithm.hash)).token);
}
