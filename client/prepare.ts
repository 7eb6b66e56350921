import { prepareBatch } from '../lib/formats/documents/batch.ts';
import type { DocumentRequest } from '../lib/formats/documents/types.ts';
import type { Credential, DocumentOptions } from './api/types.ts';
import { appearanceFor } from './appearance.ts';
import type { Input } from './inputs.ts';
import type { Service } from './service.ts';
import { signerFor } from './signer/algorithm.ts';
import { patienceOf, timestampsOf } from './timestamps.ts';
import { readTrust } from './trust.ts';
import { warningsOf } from './warnings.ts';

export type Prepared = Awaited<ReturnType<typeof prepare>>;

/**
 * All that can be checked is checked before the approval, since a client cannot give a spent one back. With the
 * `earlier` time of a preparation, the same drafts are made again, without its trials and warnings.
 */
export async function prepare(
  service: Service,
  credential: Credential,
  inputs: Input[],
  options: DocumentOptions,
  earlier?: Date,
) {
  const signer = signerFor(credential, inputs.length, options);
  const timestamp = options.level === 'B-B' ? undefined : await timestampsOf(service, { repeatable: false });
  const { xmlProfile, format = xmlProfile ? 'XAdES' : 'PAdES' } = options;
  const { level = timestamp ? 'B-T' : 'B-B', properties, field, onProgress } = options;
  const { envelope = xmlProfile ? 'Enveloped' : format === 'PAdES' ? 'Revision' : 'Detached' } = options;
  const { certificates } = credential;
  const now = earlier ?? new Date();
  const appearance = await appearanceFor(options, certificates[0] as Uint8Array, now);
  // With `show` this is only a trial of what the service will draw, which has less room.
  const pdf = { field, appearance: appearance && { ...appearance, mustHideNothing: options.show } };
  const settings = { format, level, envelope, algorithm: signer.algorithm, properties, pdf, xmlProfile };
  // Only a detached signature holds the name, and so only there may an odd one be refused.
  const requests = inputs.map(({ name, label = name, ...content }): DocumentRequest => {
    return { ...settings, ...content, label, name: envelope === 'Detached' ? name : undefined };
  });

  const given = new Set<string>();
  let isRepeating = earlier !== undefined;
  function warn(warning: string): void {
    if (!isRepeating && !given.has(warning)) warningsOf(service, options)(warning);
    given.add(warning);
  }
  const total = inputs.length;
  let stamped = 0;
  onProgress?.({ stage: 'prepare', done: 0, total });
  const batch = await prepareBatch(requests, {
    certificates,
    now,
    tryFirst: !earlier,
    trust: readTrust(options.trust),
    services: { timestamp, patience: patienceOf(service) },
    onTimestamp: () =>
      onProgress?.({ stage: 'timestamp', done: ++stamped, total: level === 'B-LTA' ? 2 * total : total }),
    onProgress: ({ stage, done }) => onProgress?.({ stage, done, total }),
    onWarning: warn,
  });
  isRepeating = false;
  return { signer, inputs, batch, now, warn, options: { ...options, format, level, envelope } };
}
