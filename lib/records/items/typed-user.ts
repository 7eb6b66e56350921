import type { Context } from '../../aws/runtime/context.ts';
import { readSnapshot, type Snapshot } from '../../aws/store/read.ts';
import { equivalentSpellings } from '../../basics/spellings.ts';
import { type User, userKey } from './user.ts';

/** Where a user may be stored whose id somebody typed. */
export function typedUserKeys(typed: string) {
  return equivalentSpellings(typed).map(userKey);
}

export function typedUserIn(snapshot: Snapshot, typed: string): User | undefined {
  return typedUserKeys(typed)
    .map((key) => snapshot.get(key))
    .find(Boolean);
}

export async function readTypedUser(context: Context, typed: string): Promise<User | undefined> {
  return typedUserIn(await readSnapshot(context, typedUserKeys(typed)), typed);
}
