import type { Context } from '../aws/context.ts';
import type { Link } from '../records/links.ts';
import { userKey } from '../records/user.ts';
import { readItem } from '../store/read.ts';
import { create, replace } from '../store/write.ts';

/** False when the link belongs to another user. */
export async function claimLink(context: Context, link: Link, userID: string): Promise<boolean> {
  const pointer = await readItem(context, link.key);
  if (!pointer) return create(context, link.key, { userID });
  if (pointer.userID === userID) return true;
  const holder = await readItem(context, userKey(pointer.userID));
  return !(holder && link.isListedBy(holder)) && replace(context, link.key, pointer, { userID });
}
