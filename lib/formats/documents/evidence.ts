import { unbudgeted } from '../../basics/work-budget.ts';
import { distinct } from '../asn1/distinct.ts';
import { RevocationChecker } from '../revocation/checker.ts';
import type { ValidationData } from '../revocation/types.ts';
import { doubtsAbout } from '../timestamps/doubts.ts';
import type { Timestamp } from '../timestamps/token.ts';
import type { BatchOptions } from './batch.ts';
import type { Signer } from './model/signer.ts';
import type { DocumentServices } from './types.ts';

// What the trial and the real signatures both do with the answers of outside services.

export type Options = BatchOptions & { services: DocumentServices; signer: Signer };

/** Any of them may complete any chain. */
export function knownCertificates({ signer, trust = [] }: Options): Buffer[] {
  return [...signer.chain, ...trust];
}

/** For the signer, and for each unit that made one of the time stamps. */
export function validationDataFor(timestamps: Timestamp[], options: Options): Promise<ValidationData> {
  const chains = timestamps.map(({ certificates }) => certificates);
  const endEntities = [options.signer.certificate.der, ...chains.flatMap((chain) => chain.slice(0, 1))];
  const others = [...knownCertificates(options), ...chains.flat()];
  return unbudgeted(() => new RevocationChecker(options.services).collect(distinct(endEntities), distinct(others)));
}

export function warnOfDoubts(timestamp: Timestamp, options: Options): void {
  const doubts = unbudgeted(() => doubtsAbout(timestamp, knownCertificates(options)));
  for (const doubt of doubts) options.onWarning?.(`A strict validator may fail the time stamps: ${doubt}.`);
}
