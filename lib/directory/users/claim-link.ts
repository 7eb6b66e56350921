import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, replace } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { Refusal } from '../../basics/errors.ts';
import type { Link } from '../../records/items/links.ts';
import { userKey } from '../../records/items/user.ts';

/** Longer than any request runs, so a hold runs out only when its request has crashed. */
const HOLD_SECONDS = 60;

export interface WantedLink {
  link: Link;
  /** Thrown when the link belongs to another user. */
  taken: Refusal;
}

/**
 * Runs `write`, which lists these links in the user's record. A link and a user are two items, so each link is held
 * until that write is over. Otherwise a parallel request would find it unlisted, and take it for another user.
 */
export async function holdingLinks<Result>(
  context: Context,
  wanted: WantedLink[],
  userID: string,
  write: () => Promise<Result>,
): Promise<Result> {
  const heldUntil = epochSeconds() + HOLD_SECONDS;
  const held: Link[] = [];
  try {
    // In one order for everybody, so that two requests cannot each get half and both lose.
    for (const { link, taken } of wanted.toSorted((a, b) => a.link.key.pk.localeCompare(b.link.key.pk))) {
      held.push(link);
      if (!(await hold(context, link, userID, heldUntil))) throw taken;
    }
    return await write();
  } finally {
    await Promise.all(held.map((link) => cleanUp(context, 'release a link', (fresh) => release(fresh, link, userID))));
  }
}

async function hold(context: Context, link: Link, userID: string, heldUntil: number): Promise<boolean> {
  const record = await readItem(context, link.key);
  if (record && record.userID !== userID) {
    if ((record.heldUntil ?? 0) > epochSeconds()) return false;
    const holder = await readItem(context, userKey(record.userID));
    if (holder && link.isListedBy(holder)) return false;
  }
  const next = { userID, heldUntil };
  const written = await (record ? replace(context, link.key, record, next) : create(context, link.key, next));
  // The write that came first may have been for the same user.
  return written || hold(context, link, userID, heldUntil);
}

async function release(context: Context, link: Link, userID: string): Promise<void> {
  const record = await readItem(context, link.key);
  if (record?.userID === userID && record.heldUntil) await replace(context, link.key, record, { userID });
}
