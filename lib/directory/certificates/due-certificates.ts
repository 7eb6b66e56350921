import type { Context } from '../../aws/runtime/context.ts';
import type { Attributes } from '../../aws/store/items.ts';
import { query } from '../../aws/store/query.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { describeFault } from '../../basics/errors.ts';
import type { RevocationChecker } from '../../formats/revocation/checker.ts';
import { HEAD_START_SECONDS } from '../credentials/due-times.ts';
import { reminderKey } from '../credentials/reminders.ts';
import { actingAs } from '../editing/actor.ts';
import { attendTo } from './attend.ts';

/** AWS Private CA issues 25 certificates a second, and each takes it about a second. */
const AT_ONCE = 20;
const PAGE_SIZE = 200;
/** No credential is begun after this, so that those under way can end within the 19 s that a run has. */
const LAST_START_MILLISECONDS = 10_000;
/** A run that ends while it is still this far behind counts that as a problem. */
const BACKLOG_SECONDS = 6 * 3600;

/**
 * Revokes, then collects, then renews and deletes what is due, for as long as a run has time. The rest stays due for
 * the next run. Answers how many credentials have a problem.
 */
export async function attendToCertificates(plain: Context, checker: RevocationChecker): Promise<number> {
  const context = actingAs(plain, { role: 'maintenance' });
  const queue = dueReminders(context);
  const seen = new Set<string>();
  let problems = 0;
  async function workThroughQueue(): Promise<void> {
    while (!isOutOfTime(context)) {
      const { done, value } = await queue.next();
      if (done) return;
      const { credentialID, waited } = value;
      // One that failed is due again at once, but that is for the next run.
      if (seen.has(credentialID)) continue;
      seen.add(credentialID);
      const isWell = await attendTo(context, credentialID, checker).catch((error) =>
        logFailure(context, credentialID, error),
      );
      if (!isWell || (waited > BACKLOG_SECONDS && isOutOfTime(context))) problems++;
    }
  }
  const outcomes = await Promise.allSettled(Array.from({ length: AT_ONCE }, workThroughQueue));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return problems;
}

const isOutOfTime = ({ startedAt }: Context) => performance.now() >= startedAt + LAST_START_MILLISECONDS;

async function* dueReminders(context: Context): AsyncGenerator<{ credentialID: string; waited: number }> {
  const now = epochSeconds();
  const due = {
    condition: '#collection = :collection AND #certificateExpiry <= :now',
    values: { collection: 'reminder', now },
  };
  let start: Attributes | undefined;
  do {
    const options = { IndexName: 'byExpiry', Limit: PAGE_SIZE, ExclusiveStartKey: start };
    const { Items = [], LastEvaluatedKey } = await query(context, 'directory', due, options);
    for (const { pk, certificateExpiry } of Items) {
      const waited = (now - Number(certificateExpiry?.N)) % HEAD_START_SECONDS;
      yield { credentialID: pk?.S?.slice(reminderKey('').pk.length) ?? '', waited };
    }
    start = LastEvaluatedKey;
  } while (start);
}

function logFailure({ log, requestId }: Context, credentialID: string, error: unknown): void {
  log({
    level: 'error',
    message: 'Could not attend to a certificate',
    requestId,
    credentialID,
    ...describeFault(error),
  });
}
