import type { Context } from '../../aws/runtime/context.ts';
import { type Key, keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { fingerprint } from '../../basics/encoding.ts';
import { type Identity, type User, userKey } from './user.ts';

interface LinkRecord {
  userID: string;
  /** Set while a request is adding the link to this user's record. Until then no other user can have it. */
  heldUntil?: number;
}

const linkKey = keysOf<LinkRecord>('directory', 'link');

/**
 * Leads from an outside identity or a passkey to its user without an index, which could be stale. A link counts
 * only while the user's record lists that identity or passkey, so an old link need not be removed.
 */
export interface Link {
  key: Key<LinkRecord>;
  isListedBy(user: User): boolean;
}

export function identityLink({ provider, subject }: Identity): Link {
  return {
    key: linkKey(fingerprint(JSON.stringify(['identity', provider, subject]))),
    isListedBy: (user) => user.identities.some((own) => own.provider === provider && own.subject === subject),
  };
}

export function passkeyLink(id: string): Link {
  return {
    key: linkKey(fingerprint(JSON.stringify(['passkey', id]))),
    isListedBy: (user) => user.passkeys.some((passkey) => passkey.id === id),
  };
}

export async function linkedUser(context: Context, link: Link): Promise<User | undefined> {
  const pointer = await readItem(context, link.key);
  const user = pointer && (await readItem(context, userKey(pointer.userID)));
  return user && link.isListedBy(user) ? user : undefined;
}
