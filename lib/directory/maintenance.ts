import { type Context, withContext } from '../aws/runtime/context.ts';
import type { Service } from '../aws/runtime/service.ts';
import type { Attributes } from '../aws/store/items.ts';
import { query } from '../aws/store/query.ts';
import { epochSeconds } from '../basics/encoding.ts';
import { crlBytes } from './authorities/built-in/crl.ts';
import { openBuiltInCa } from './authorities/built-in/set-up.ts';
import { attendToCertificates } from './certificates/due-certificates.ts';
import { checkerForRun } from './certificates/status-check.ts';
import { sweepCertificateStatus } from './certificates/status-sweep.ts';
import { sweepEnrolments } from './credentials/unfinished.ts';
import { tendPools } from './on-demand/tend-pools.ts';
import { listEarlierUsers } from './users/look-alikes.ts';

export const EXPIRY_WARNING_DAYS = 30;

/** The periodic job of the enrolment function. */
export function maintain(service: Service, requestId: string): Promise<void> {
  return withContext(service, requestId, async (context) => {
    const { metrics, settings, log } = context;
    const checker = checkerForRun();
    const outcomes = await Promise.allSettled([
      countCertificatesNearExpiry(context).then((count) => metrics.add('CertificatesNearExpiry', count)),
      settings.builtInCa && openBuiltInCa(context).then((ca) => metrics.add('CrlSize', crlBytes(ca))),
      attendToCertificates(context, checker).then((count) => metrics.add('CertificateProblems', count)),
      sweepCertificateStatus(context, checker).then((count) => metrics.add('CertificatesUnchecked', count)),
      listEarlierUsers(context),
      sweepEnrolments(context).then((count) => metrics.add('UnfinishedEnrolments', count)),
      tendPools(context).then((count) => metrics.add('UnfinishedEnrolments', count)),
    ]);
    const failure = outcomes.find((outcome) => outcome.status === 'rejected');
    const level = failure ? 'error' : 'info';
    log({ level, message: 'Maintenance', requestId, ...metrics.embedded(settings.deploymentId) });
    if (failure) throw failure.reason;
  });
}

/** Expired certificates count too, until they are renewed or their credential is disabled. */
async function countCertificatesNearExpiry(context: Context): Promise<number> {
  const nearExpiry = {
    condition: '#collection = :collection AND #certificateExpiry < :soon',
    values: { collection: 'credential', soon: epochSeconds() + EXPIRY_WARNING_DAYS * 86_400 },
  };
  let count = 0;
  let start: Attributes | undefined;
  do {
    const options = { IndexName: 'byExpiry', Select: 'COUNT', ExclusiveStartKey: start } as const;
    const { Count = 0, LastEvaluatedKey } = await query(context, 'directory', nearExpiry, options);
    count += Count;
    start = LastEvaluatedKey;
  } while (start);
  return count;
}
