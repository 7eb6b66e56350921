import { randomBytes } from 'node:crypto';
import { isRefusal } from '../../basics/errors.ts';
import { patiently } from '../../basics/patience.ts';
import { RevocationChecker } from '../revocation/checker.ts';
import type { Imprint, Timestamp } from '../timestamps/token.ts';
import { knownCertificates, type Options, validationDataFor, warnOfDoubts } from './evidence.ts';
import type { Job } from './model/draft.ts';
import { checkValidAt } from './model/signer.ts';
import { reaches } from './model/support.ts';
import { checkRoom } from './pades/pades.ts';
import { stamp } from './stamp.ts';

/** Nothing is at stake yet, so a service that is down is reported soon. */
const MOST_RETRIES = 3;
const STATUS_MILLISECONDS = 2000;

/** The real time stamps and revocation data come after the approval is spent. This shows beforehand that they will do. */
export async function tryServices(jobs: Job[], options: Options): Promise<void> {
  const { services, signer } = options;
  const stamped = jobs.filter(({ level }) => reaches(level, 'B-T'));
  if (!stamped[0]) return;
  const hash = stamped[0].stampHash;
  const patience = services.patience && {
    ...services.patience,
    retries: Math.min(MOST_RETRIES, services.patience.retries),
  };
  const ask = patiently((imprint: Imprint) => stamp(services, imprint), patience);
  const trial = await ask({ digest: randomBytes(hash.bytes), hash });
  checkValidAt(signer, trial.time);
  if (stamped.some(({ format, subject }) => format === 'PAdES' && subject.source)) checkRoom(trial.token);
  warnOfDoubts(trial, options);
  if (stamped.some(({ level }) => reaches(level, 'B-LT'))) await validationDataFor([trial], options);
  else await warnIfRevoked(trial, options);
}

/** B-T needs no revocation data, so it is no fault if there is none to be had. */
async function warnIfRevoked({ certificates }: Timestamp, options: Options): Promise<void> {
  const checker = new RevocationChecker({ ...options.services, signal: AbortSignal.timeout(STATUS_MILLISECONDS) });
  try {
    await checker.collect(certificates.slice(0, 1), [...certificates, ...knownCertificates(options)]);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (error.reason === 'certificate_revoked')
      options.onWarning?.(`Validators will fail the time stamps. ${error.message}`);
  }
}
