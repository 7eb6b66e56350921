import { setImmediate } from 'node:timers/promises';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { charge } from '../../basics/work-budget.ts';
import { draftCades } from './cades/cades.ts';
import { checkRequest } from './check-request.ts';
import { type FinishedBatch, finishBatch, type Pending } from './finish.ts';
import { draftJades } from './jades/jades.ts';
import { digestOf } from './model/content.ts';
import type { Draft, Job } from './model/draft.ts';
import { checkValidAt, signerOf, warnIfShortLived } from './model/signer.ts';
import type { Format } from './model/support.ts';
import { draftPades } from './pades/pades.ts';
import { tryServices } from './trial.ts';
import type { DocumentRequest, DocumentServices, PreparedDocument } from './types.ts';
import { draftXades } from './xades/xades.ts';

const drafters: Record<Format, (job: Job) => Draft> = {
  PAdES: draftPades,
  CAdES: draftCades,
  XAdES: draftXades,
  JAdES: draftJades,
};

export interface BatchOptions {
  /** The signer's chain in DER, leaf first. */
  certificates: Uint8Array[];
  services?: DocumentServices | undefined;
  /** The signing time that the signatures state. */
  now?: Date | undefined;
  /** Also hand back the certificates and revocation data that a validator needs. */
  validationInfo?: boolean | undefined;
  /** Try the outside services now as well, for a caller whose approval cannot be given back. */
  tryFirst?: boolean | undefined;
  /** Further certificates, in DER, that complete the chain of the time-stamp service or of the signer. */
  trust?: Buffer[] | undefined;
  onTimestamp?(): void;
  /** Told how many bytes of validation data each signature is about to take in. It may refuse by throwing. */
  beforeEmbedding?(lengths: number[]): void;
  /** Gets `LABEL: sentence`, as soon as it is known: mostly while the batch is prepared. */
  onWarning?(warning: string): void;
  onProgress?(progress: { stage: 'prepare' | 'finish'; label: string; done: number; total: number }): void;
}

export interface PreparedBatch {
  documents: PreparedDocument[];
  /** Takes the signature of each document's `digest`, in the same order. */
  finish(signatures: Uint8Array[]): Promise<FinishedBatch>;
}

/** Refuses all that can be refused without a signature, and gives the digests to sign. */
export async function prepareBatch(requests: DocumentRequest[], options: BatchOptions): Promise<PreparedBatch> {
  const { services = {}, now = new Date(), onProgress, onWarning } = options;
  const signer = signerOf(options.certificates);
  checkValidAt(signer, now);
  charge('signature', requests.length);

  const pending: Pending[] = [];
  const unfit: { label: string; refusal: Refusal }[] = [];
  for (const [index, request] of requests.entries()) {
    const label = request.label ?? request.name ?? `document ${index + 1}`;
    const warn = (sentence: string) => onWarning?.(`${label}: ${sentence}`);
    try {
      const job = checkRequest(request, services, { signer, time: now, warn });
      pending.push({ label, job, draft: drafters[job.format](job) });
      if (job.level === 'B-B') warnIfShortLived(signer, warn);
    } catch (error) {
      if (!isRefusal(error) || error.reason === 'too_large') throw error;
      unfit.push({ label, refusal: error });
    }
    onProgress?.({ stage: 'prepare', label, done: index + 1, total: requests.length });
    // Lets a progress bar be drawn, and the caller's own requests go out.
    await setImmediate();
  }
  if (unfit[0]) {
    const { reason, field = 'documents' } = unfit[0].refusal;
    throw new Refusal(reason, unfit.map(({ label, refusal }) => `${label}: ${refusal.message}`).join('\n'), { field });
  }

  const settled = { ...options, services, signer };
  if (options.tryFirst)
    await tryServices(
      pending.map(({ job }) => job),
      settled,
    );
  return {
    documents: pending.map(describe),
    finish: (signatures) => finishBatch(pending, signatures, settled),
  };
}

function describe({ job: { format, level, envelope, algorithm }, draft }: Pending): PreparedDocument {
  const { detached, signedBytes, contentDigest, xmlProfile } = draft;
  const digest = digestOf(algorithm.hash, signedBytes);
  return { format, level, envelope, detached, algorithm, digest, signedBytes, contentDigest, xmlProfile };
}
