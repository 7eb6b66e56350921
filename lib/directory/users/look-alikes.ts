import type { Context } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { create, replace } from '../../aws/store/write.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { equivalentSpellings, lookAlikeForm } from '../../basics/spellings.ts';
import { userKey } from '../../records/items/user.ts';

/** Leads from a look-alike form to a user whose id is spelt otherwise, so that no list of users has to be read. */
const pointerKey = keysOf<{ userID: string }>('directory', 'link');

export async function warnOfLookAlike(context: Context, userID: string): Promise<void> {
  const twin = await findLookAlike(context, userID);
  if (!twin) return;
  context.warnings.add(
    `The user ${twin.userID} exists already. The two ids differ only in letter case, in how accents are composed ` +
      'or in invisible characters, but they are two users.',
  );
}

/**
 * Finds a user whom people would take for the one about to be made, and leaves a pointer to the new one. The first
 * release left none, so the usual spellings are looked up too. `kms-csc doctor` compares all ids.
 */
export async function findLookAlike(context: Context, userID: string) {
  const form = lookAlikeForm(userID);
  const key = pointerKey(fingerprint(JSON.stringify(['look-alike', form])));
  const capitalized = form.charAt(0).toUpperCase() + form.slice(1);
  const usual = [userID, form, form.toUpperCase(), capitalized].flatMap(equivalentSpellings).map(userKey);
  const snapshot = await readSnapshot(context, [key, ...usual]);
  const pointer = snapshot.get(key);
  const pointedAt = pointer && (await readItem(context, userKey(pointer.userID)));

  const twin = [pointedAt, ...usual.map((each) => snapshot.get(each))].find((user) => user && user.userID !== userID);
  if (userID !== form && !pointedAt) {
    await (pointer ? replace(context, key, pointer, { userID }) : create(context, key, { userID }));
  }
  return twin;
}
