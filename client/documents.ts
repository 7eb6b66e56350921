import { prepareBatch } from '../lib/formats/documents/batch.ts';
import type { DocumentRequest } from '../lib/formats/documents/types.ts';
import type { TimestampSource } from '../lib/formats/timestamps/client.ts';
import { signerFor } from './algorithm.ts';
import type { Credential, DocumentInput, DocumentOptions, SignedDocument } from './api/types.ts';
import { appearanceFor } from './appearance.ts';
import { outputOf, readInput } from './inputs.ts';
import type { Service } from './service.ts';
import { signDigests } from './sign-digests.ts';
import { timestampsOf, tryTimestamp } from './timestamps.ts';
import { warningsOf } from './warnings.ts';

/** All that can be checked is checked before the approval, since a client cannot give a spent one back. */
export async function signDocuments(
  service: Service,
  credential: Credential,
  documents: DocumentInput[],
  options: DocumentOptions,
): Promise<SignedDocument[]> {
  const inputs = documents.map(readInput);
  const signer = signerFor(credential, inputs.length, options);
  const timestamp = options.level === 'B-B' ? undefined : await timestampsOf(service);
  const { xmlProfile, format = xmlProfile ? 'XAdES' : 'PAdES' } = options;
  const { level = timestamp ? 'B-T' : 'B-B', properties, field, onProgress } = options;
  const { envelope = xmlProfile ? 'Enveloped' : format === 'PAdES' ? 'Revision' : 'Detached' } = options;
  const { certificates } = credential;
  const now = new Date();
  const pdf = { field, appearance: await appearanceFor(options, certificates[0] as Uint8Array, now) };
  const settings = { format, level, envelope, algorithm: signer.algorithm, properties, pdf, xmlProfile };
  // Only a detached signature holds the name, and so only there may an odd one be refused.
  const requests = inputs.map(({ name, label = name, ...content }): DocumentRequest => {
    return { ...settings, ...content, label, name: envelope === 'Detached' ? name : undefined };
  });

  const total = inputs.length;
  onProgress?.({ stage: 'prepare', done: 0, total });
  const batch = await prepareBatch(requests, {
    certificates,
    now,
    checkRevocationFirst: true,
    services: { timestamp: timestamp && counted(timestamp, level === 'B-LTA' ? 2 * total : total, onProgress) },
    onProgress: ({ stage, done }) => onProgress?.({ stage, done, total }),
    onWarning: warningsOf(service, options),
  });
  if (timestamp) await tryTimestamp(timestamp, level, signer.algorithm.hash);

  const digests = batch.documents.map(({ digest }) => digest);
  const labels = inputs.map(({ name = '' }) => name);
  const signatures = await signDigests(service, signer, digests, { ...options, labels });
  const { documents: signed, validationInfo } = await batch.finish(signatures);
  return signed.map(({ detached, output }) => ({
    ...outputOf(output),
    detached,
    ...(detached && validationInfo && { validationInfo }),
  }));
}

function counted(
  timestamp: TimestampSource,
  total: number,
  onProgress: DocumentOptions['onProgress'],
): TimestampSource {
  let done = 0;
  let hasFailed = false;
  return async (imprint) => {
    const stamp = await timestamp(imprint).catch((error) => {
      hasFailed = true;
      throw error;
    });
    // Calls that were under way may end after the caller has had the error.
    if (!hasFailed) onProgress?.({ stage: 'timestamp', done: ++done, total });
    return stamp;
  };
}
