import { isRefusal, type Refusal } from '../../../basics/errors.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import type { Sources } from '../../revocation/sources.ts';
import { speaksFor } from '../../revocation/statement.ts';
import { askIssuer, isNeverRevoked } from '../../revocation/status.ts';
import type { StoredAnswers } from '../../revocation/stored.ts';
import type { Statement, ValidationData } from '../../revocation/types.ts';
import { type Problem, problem, sentence } from '../model/problems.ts';
import { theCertificate } from './chain.ts';

export interface Statuses {
  /** The file's own, the user's, and all that is fetched. */
  answers: StoredAnswers;
  /** Absent when nothing may be fetched. */
  sources: Sources | undefined;
  /** Fetch even where the file's own answers would do. */
  wantsFresh: boolean;
}

export interface Status {
  problems: Problem[];
  warnings: string[];
  fetched: ValidationData[];
  /** Why a certificate that has not expired could not be asked about. */
  failures: Refusal[];
}

export interface Times {
  /** No member may have been revoked by then. */
  judged: Date;
  /** An answer must speak for this time. For a time-stamping unit, that is the time which it states. */
  used: Date;
}

/** ETSI EN 319 102-1, section 5.2.5. From the root down, so that no address in a revoked CA's work is followed. */
export async function checkRevocation(path: CertificateFacts[], times: Times, statuses: Statuses): Promise<Status> {
  const status: Status = { problems: [], warnings: [], fetched: [], failures: [] };
  for (const [place, certificate] of [...path.entries()].reverse()) {
    const issuer = path[place + 1];
    if (!issuer) continue;
    await checkMember(certificate, issuer, place === 0 && isNeverRevoked(certificate), times, statuses, status);
    if (status.problems.some(({ code }) => code === 'revoked')) break;
  }
  return status;
}

async function checkMember(
  certificate: CertificateFacts,
  issuer: CertificateFacts,
  isExempt: boolean,
  { judged, used }: Times,
  { answers, sources, wantsFresh }: Statuses,
  status: Status,
): Promise<void> {
  const who = theCertificate(certificate);
  const revocations = () =>
    answers
      .statementsOn(certificate, issuer)
      .flatMap(({ revocation }) => revocation ?? [])
      .sort((a, b) => a.time.getTime() - b.time.getTime());
  const counting = (): Statement[] =>
    answers.statementsOn(certificate, issuer).filter((statement) => speaksFor(used, statement, certificate));

  const isSettled = revocations().some(({ time }) => time <= judged);
  const isAnswered = !wantsFresh && counting().some(({ thisUpdate }) => thisUpdate > judged);
  const { ocsp, crl } = certificate.addresses;
  let failure: Refusal | undefined;
  if (sources && !isExempt && !isSettled && !isAnswered && ocsp.length + crl.length > 0) {
    try {
      const { evidence } = await askIssuer(sources, certificate, issuer);
      answers.add(evidence);
      status.fetched.push(evidence);
    } catch (error) {
      if (!isRefusal(error, 'unavailable')) throw error;
      failure = error;
      if (certificate.notAfter > new Date()) status.failures.push(error);
    }
  }

  const [first] = revocations();
  const revoked = first && `${who} was revoked at ${first.time.toISOString()} (${first.reason})`;
  if (revoked && first.time <= judged) status.problems.push(problem('revoked', revoked));
  else if (revoked) status.warnings.push(sentence(`${revoked}, after it was used`));
  else if (isExempt) return;
  else if (counting().length === 0) {
    const expiry = certificate.notAfter < new Date() ? `, which expired at ${certificate.notAfter.toISOString()},` : '';
    const missing = `no revocation data shows that ${who}${expiry} was good at ${used.toISOString()}.`;
    status.problems.push(problem('revocation-unknown', failure ? `${missing} ${failure.message}` : missing));
  } else if (failure) status.warnings.push(`${failure.message} The revocation data at hand was used.`);
}
