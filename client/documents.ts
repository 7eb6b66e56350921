import { prepareBatch } from '../lib/formats/documents/batch.ts';
import type { DocumentRequest } from '../lib/formats/documents/types.ts';
import { signerFor } from './algorithm.ts';
import type { Credential, DocumentInput, DocumentOptions, SignedDocument } from './api/types.ts';
import { appearanceFor } from './appearance.ts';
import { outputOf, readInput } from './inputs.ts';
import type { Service } from './service.ts';
import { signDigests } from './sign-digests.ts';
import { patienceOf, timestampsOf } from './timestamps.ts';
import { readTrust } from './trust.ts';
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
  const timestamp = options.level === 'B-B' ? undefined : await timestampsOf(service, { repeatable: false });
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
  let stamped = 0;
  onProgress?.({ stage: 'prepare', done: 0, total });
  const batch = await prepareBatch(requests, {
    certificates,
    now,
    tryFirst: true,
    trust: readTrust(options.trust),
    services: { timestamp, patience: patienceOf(service) },
    onTimestamp: () =>
      onProgress?.({ stage: 'timestamp', done: ++stamped, total: level === 'B-LTA' ? 2 * total : total }),
    onProgress: ({ stage, done }) => onProgress?.({ stage, done, total }),
    onWarning: warningsOf(service, options),
  });

  const digests = batch.documents.map(({ digest }) => digest);
  const labels = inputs.map(({ name = '' }) => name);
  const signatures = await signDigests(service, signer, digests, { ...options, labels });
  const { documents: signed, validationInfo } = await batch.finish(signatures);
  return signed.map(({ detached, output }) => ({
    ...outputOf(output),
    detached,
    ...(detached && validationInfo && { validationInfo: validationInfo as SignedDocument['validationInfo'] }),
  }));
}
