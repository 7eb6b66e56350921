import type { Context } from '../../aws/runtime/context.ts';
import { type Key, keysOf } from '../../aws/store/items.ts';
import { query } from '../../aws/store/query.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { create, replace } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { Credential } from '../../records/items/credential.ts';
import { actingAs } from '../editing/actor.ts';
import { checkerForRun, checkWithIssuer } from './status-check.ts';

const DAY_SECONDS = 86_400;
/** All of one page are asked at once. */
const PAGE_SIZE = 50;
/** No page is begun after this. */
const LAST_START_MILLISECONDS = 5000;

/** How far the present round through all credentials has come. */
interface Sweep {
  /** Epoch seconds. */
  startedAt: number;
  /** The partition key of the last credential that was looked at. Absent once the round is done. */
  after?: string;
}

const sweepKey = keysOf<Sweep>('directory', 'sweep')('status');

/**
 * Once a day, asks outside CAs whether they have revoked a credential's certificate. A run does what it has time
 * for, and the next goes on from there. Answers how many certificates' status could not be learned.
 */
export async function sweepCertificateStatus(plain: Context, checker = checkerForRun()): Promise<number> {
  const context = actingAs(plain, { role: 'maintenance' });
  const stored = await readItem(context, sweepKey);
  if (stored && !stored.after && epochSeconds() < stored.startedAt + DAY_SECONDS) return 0;

  const sweep: Sweep = { startedAt: stored?.after ? stored.startedAt : epochSeconds(), after: stored?.after };
  let unknown = 0;
  do {
    const { credentials, last } = await pageAfter(context, sweep.after);
    const learned = await Promise.all(credentials.map((each) => checkWithIssuer(context, checker, each)));
    unknown += learned.filter((isKnown) => !isKnown).length;
    sweep.after = last;
  } while (sweep.after && performance.now() < context.startedAt + LAST_START_MILLISECONDS);

  // A run that fails or loses this write only makes another look at the same credentials again.
  await (stored ? replace(context, sweepKey, stored, sweep) : create(context, sweepKey, sweep));
  return unknown;
}

/** Not `listDirectory`, whose page tokens stop working when the service secret is rotated. */
async function pageAfter(context: Context, after: string | undefined) {
  const condition = `#collection = :collection${after ? ' AND #pk > :after' : ''}`;
  const range = { condition, values: { collection: 'credential', after } };
  const options = { IndexName: 'byCollection', Limit: PAGE_SIZE };
  const { Items = [], LastEvaluatedKey } = await query(context, 'directory', range, options);
  const keys = Items.map(({ pk }): Key<Credential> => ({ table: 'directory', pk: pk?.S ?? '' }));
  const snapshot = await readSnapshot(context, keys);
  return { credentials: keys.flatMap((key) => snapshot.get(key) ?? []), last: LastEvaluatedKey?.pk?.S };
}
