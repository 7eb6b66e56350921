import type { Context } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { equivalentSpellings } from '../../basics/spellings.ts';
import { userKey } from './user.ts';

/** Leads from a look-alike form to the ids that are spelt otherwise. Their users may have been deleted since. */
export interface LookAlikes {
  userID: string;
  others?: string[];
}

export function lookAlikesKey(form: string) {
  return keysOf<LookAlikes>('directory', 'link')(fingerprint(JSON.stringify(['look-alike', form])));
}

export function idsIn(listed: LookAlikes | undefined): string[] {
  return listed ? [listed.userID, ...(listed.others ?? [])] : [];
}

/**
 * Where the users may be stored whose ids have this `lookAlikeForm`. The usual spellings are among them, because a
 * user from an earlier release is listed only once maintenance has run.
 */
export async function lookAlikeUserKeys(context: Context, form: string) {
  const usual = [form, form.toUpperCase(), form.charAt(0).toUpperCase() + form.slice(1)].flatMap(equivalentSpellings);
  const listed = idsIn(await readItem(context, lookAlikesKey(form)));
  return [...new Set([...listed, ...usual])].map(userKey);
}
