import { setImmediate } from 'node:timers/promises';
import { Refusal } from '../../basics/errors.ts';
import { patiently } from '../../basics/patience.ts';
import { charge } from '../../basics/work-budget.ts';
import type { Source } from '../pdf/reading/source.ts';
import type { ValidationData } from '../revocation/types.ts';
import type { Timestamp } from '../timestamps/token.ts';
import { type Options, validationDataFor, warnOfDoubts } from './evidence.ts';
import { digestOf } from './model/content.ts';
import type { Draft, Job } from './model/draft.ts';
import { checkValidAt, verifies } from './model/signer.ts';
import { reaches } from './model/support.ts';
import { stampAll } from './stamp.ts';
import type { SignedDocument } from './types.ts';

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

/**
 * Waits on three rounds of calls at most: time stamps, revocation data, archive time stamps.
 * Revocation data comes second because only a token tells which unit made it, and so that it is as new as can be.
 */
export async function finishBatch(
  batch: Pending[],
  signatures: Uint8Array[],
  options: Options,
): Promise<FinishedBatch> {
  const signed = checkSignatures(batch, signatures);
  await addTimestamps(
    signed.filter(({ job }) => reaches(job.level, 'B-T')),
    options,
  );

  const longTerm = signed.filter(({ job }) => reaches(job.level, 'B-LT'));
  const wantsInfo = options.validationInfo || !longTerm.every(hasPlaceForValidationData);
  const validation = await collect(options.validationInfo ? signed : longTerm, options);
  const validationBytes = Object.values(validation ?? {})
    .flat()
    .reduce((sum, { length }) => sum + length, 0);
  const embedding = longTerm.filter(hasPlaceForValidationData);
  options.beforeEmbedding?.(embedding.map(() => validationBytes));
  charge('slowByte', embedding.length * validationBytes);

  const documents = await writeAll(signed, validation, options);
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

function addTimestamps(batch: Signed[], options: Options): Promise<void> {
  const requests = batch.map((signed, place) => ({
    hash: signed.job.stampHash,
    digest: digestOf(signed.job.stampHash, signed.draft.stampedBytes(signed.signature)),
    use(timestamp: Timestamp) {
      // A validator goes by this time, and the approval may have taken minutes.
      checkValidAt(options.signer, timestamp.time);
      if (place === 0 && !options.tryFirst) warnOfDoubts(timestamp, options);
      signed.timestamp = timestamp;
    },
  }));
  return stampAll(options, requests);
}

async function collect(signed: Signed[], options: Options): Promise<ValidationData | undefined> {
  if (signed.length === 0) return undefined;
  const ask = patiently((timestamps: Timestamp[]) => validationDataFor(timestamps, options), options.services.patience);
  return ask(signed.flatMap(({ timestamp }) => timestamp ?? []));
}

async function writeAll(batch: Signed[], validation: ValidationData | undefined, options: Options) {
  const documents: SignedDocument[] = [];
  const toArchive = [];
  let done = 0;
  for (const [index, { label, job, draft, signature, timestamp }] of batch.entries()) {
    const evidence = { signature, timestamp: timestamp?.token, ...(reaches(job.level, 'B-LT') && { validation }) };
    const keep = (output: Source) => {
      documents[index] = { detached: draft.detached, output };
      options.onProgress?.({ stage: 'finish', label, done: ++done, total: batch.length });
    };
    if (job.level === 'B-LTA') {
      const { digest, embed } = draft.archive(evidence);
      toArchive.push({ digest, hash: job.stampHash, use: ({ token }: Timestamp) => keep(embed(token)) });
    } else {
      keep(draft.write(evidence));
    }
    await setImmediate();
  }
  // Only now, because hashing a large PDF would use up the deadline of a call that is already open.
  await stampAll(options, toArchive);
  return documents;
}
