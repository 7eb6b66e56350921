import { setMaxListeners } from 'node:events';
import { SignCommand } from '@aws-sdk/client-kms';
import {
  fitDigest,
  type KeySpecName,
  kmsAlgorithm,
  type SignatureAlgorithm,
} from '../../basics/algorithms/algorithms.ts';
import { errorName, isRefusal, Refusal, unavailable } from '../../basics/errors.ts';
import type { Context } from '../runtime/context.ts';
import { callKms, isPendingDeletion, KMS_CONCURRENCY } from '../runtime/kms-call.ts';

/** How long AWS says that tags may take to affect authorization. */
const NEW_KEY_MILLISECONDS = 5 * 60_000;

export interface SigningKey {
  keyArn: string;
  keySpec: KeySpecName;
  createdAt: string;
}

export interface DigestToSign {
  digest: Uint8Array;
  algorithm: SignatureAlgorithm;
}

const keyProblems: Record<string, string> = {
  DisabledException: 'is disabled in KMS',
  KMSInvalidStateException: 'is not in a usable state in KMS',
  NotFoundException: 'no longer exists in KMS',
  AccessDeniedException: 'may not be used by this deployment',
  InvalidKeyUsageException: 'cannot make this kind of signature',
};

export function isNewKey({ createdAt }: Pick<SigningKey, 'createdAt'>): boolean {
  return Date.now() - Date.parse(createdAt) < NEW_KEY_MILLISECONDS;
}

/** All the signatures, in the order of the digests, or none. */
export async function signDigests(context: Context, key: SigningKey, items: DigestToSign[]): Promise<Uint8Array[]> {
  const policy = { keyIsNew: isNewKey(key), progress: { at: performance.now() } };
  const batch = new AbortController();
  setMaxListeners(0, batch.signal);
  const stop = () => batch.abort();
  if (context.signal.aborted) stop();
  context.signal.addEventListener('abort', stop);
  const caller = { signal: batch.signal, metrics: context.metrics };

  const signatures = new Array<Uint8Array>(items.length);
  const queue = items.entries();
  async function signFromQueue() {
    for (const [place, { digest, algorithm }] of queue) {
      const command = new SignCommand({
        KeyId: key.keyArn,
        MessageType: 'DIGEST',
        Message: fitDigest(key.keySpec, digest),
        SigningAlgorithm: kmsAlgorithm(key.keySpec, algorithm),
      });
      const { Signature } = await callKms(caller, (options) => context.kms.send(command, options), policy);
      if (!Signature?.length) throw unavailable('KMS');
      signatures[place] = Signature;
    }
  }

  try {
    await Promise.all(Array.from({ length: Math.min(items.length, KMS_CONCURRENCY) }, signFromQueue));
    return signatures;
  } catch (error) {
    stop();
    throw explainKeyFailure(error);
  } finally {
    context.signal.removeEventListener('abort', stop);
  }
}

function explainKeyFailure(error: unknown): Refusal {
  if (isRefusal(error)) return error;
  const problem = isPendingDeletion(error) ? 'is pending deletion in KMS' : keyProblems[errorName(error)];
  if (!problem) return unavailable('KMS', error);
  return new Refusal('key_unusable', `The credential's key ${problem}`, { cause: error });
}
