import type { Context } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { query } from '../../aws/store/query.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { create, replace } from '../../aws/store/write.ts';
import { lookAlikeForm } from '../../basics/spellings.ts';
import { idsIn, lookAlikesKey, lookAlikeUserKeys } from '../../records/items/look-alikes.ts';
import { userKey } from '../../records/items/user.ts';

const PAGE_SIZE = 50;
/** No page is begun after this time. The next run goes on from there. */
const LAST_START_MILLISECONDS = 5000;

/** `after` is the partition key of the last user who was listed, and absent once all are. */
const sweepKey = keysOf<{ after?: string }>('directory', 'sweep')('look-alikes');

export async function warnOfLookAlike(context: Context, userID: string): Promise<void> {
  const twin = await findLookAlike(context, userID);
  if (!twin) return;
  context.warnings.add(
    `The user ${twin.userID} exists already. The two ids differ only in letter case, in how accents are composed ` +
      'or in invisible characters, but they are two users.',
  );
}

/** Finds another user whom people would take for this one. */
export async function findLookAlike(context: Context, userID: string) {
  const keys = await lookAlikeUserKeys(context, lookAlikeForm(userID));
  const snapshot = await readSnapshot(context, keys);
  return keys.map((key) => snapshot.get(key)).find((user) => user && user.userID !== userID);
}

/** Lets a user be found under any letter case, with no list of users being read. */
export async function listAsLookAlike(context: Context, userID: string): Promise<void> {
  const form = lookAlikeForm(userID);
  if (userID === form) return;
  const key = lookAlikesKey(form);
  const listed = await readItem(context, key);
  const others = idsIn(listed);
  if (others.includes(userID)) return;
  const written = await (listed ? replace(context, key, listed, { userID, others }) : create(context, key, { userID }));
  if (!written) await listAsLookAlike(context, userID);
}

/** Goes through all users once, for those that an earlier release made. */
export async function listEarlierUsers(context: Context): Promise<void> {
  const stored = await readItem(context, sweepKey);
  if (stored && !stored.after) return;
  let after = stored?.after;
  do {
    const condition = `#collection = :collection${after ? ' AND #pk > :after' : ''}`;
    const range = { condition, values: { collection: 'user', after } };
    const page = await query(context, 'directory', range, { IndexName: 'byCollection', Limit: PAGE_SIZE });
    const ids = (page.Items ?? []).flatMap(({ pk }) => pk?.S?.slice(userKey('').pk.length) ?? []);
    await Promise.all(ids.map((id) => listAsLookAlike(context, id)));
    after = page.LastEvaluatedKey?.pk?.S;
  } while (after && performance.now() < context.startedAt + LAST_START_MILLISECONDS);
  await (stored ? replace(context, sweepKey, stored, { after }) : create(context, sweepKey, { after }));
}
