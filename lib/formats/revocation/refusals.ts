import { isRefusal, Refusal } from '../../basics/errors.ts';
import { type CertificateFacts, labelOf } from '../certificates/reading/certificate-facts.ts';
import type { Revocation } from './types.ts';

export function revokedCertificate(certificate: CertificateFacts, { time, reason }: Revocation): Refusal {
  const message = `The certificate "${labelOf(certificate)}" was revoked at ${time.toISOString()} (${reason}).`;
  return new Refusal('certificate_revoked', message);
}

/** Unlike `unavailable`, this does not get better with another try. */
export function missingData(certificate: CertificateFacts, cause: string): Refusal {
  const message = `There is no validation data for the certificate "${labelOf(certificate)}": ${cause}.`;
  return new Refusal('validation_data_missing', message);
}

/** The result of the first way that works. If none does, the refusal says what was wrong with each. */
export async function firstThatWorks<Result>(
  certificate: CertificateFacts,
  ways: (() => Promise<Result>)[],
): Promise<Result> {
  const failures: Refusal[] = [];
  for (const way of ways) {
    try {
      return await way();
    } catch (error) {
      if (!isRefusal(error, 'unavailable')) throw error;
      failures.push(error);
    }
  }
  const lines = [`The certificate "${labelOf(certificate)}" cannot be checked now.`, ...failures.map((f) => f.message)];
  throw new Refusal('unavailable', lines.join(' '), { retryAfterSeconds: 1, cause: failures[0]?.cause });
}

/** Waits for all. A revocation is reported before any other failure, and what will never work before what might. */
export async function allOrWorstFailure<Result>(tasks: Promise<Result>[]): Promise<Result[]> {
  const failures = (await Promise.allSettled(tasks)).flatMap((task) => (task.status === 'rejected' ? task.reason : []));
  const worst =
    failures.find((failure) => isRefusal(failure, 'certificate_revoked')) ??
    failures.find((failure) => !isRefusal(failure, 'unavailable'));
  if (worst) throw worst;
  return Promise.all(tasks);
}
