import type { Context } from '../../aws/runtime/context.ts';
import type { Key } from '../../aws/store/items.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { lookAlikeForm } from '../../basics/spellings.ts';
import { lookAlikeUserKeys } from '../../records/items/look-alikes.ts';
import { typedUserIn, typedUserKeys } from '../../records/items/typed-user.ts';

/**
 * The user whom a person means by a name: the one with exactly that id, or else the only one whose id looks like it.
 * It makes the same calls whether or not there is one, and reads the items of `more` with them.
 */
export async function findByTypedName(context: Context, typed: string, more: Key[] = []) {
  const keys = await lookAlikeUserKeys(context, lookAlikeForm(typed));
  const snapshot = await readSnapshot(context, [...keys, ...typedUserKeys(typed), ...more]);
  const alike = keys.flatMap((key) => snapshot.get(key) ?? []);
  const only = alike.length === 1 ? alike[0] : undefined;
  const user = typedUserIn(snapshot, typed) ?? only;
  return { user, alike, needsExactName: user !== only, snapshot };
}
