import type { Context } from '../../aws/runtime/context.ts';
import { listMatching } from '../../aws/store/filtered-list.ts';
import type { Page, PageRequest } from '../../aws/store/query.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import type { Credential } from '../../records/items/credential.ts';
import { readTypedUser } from '../../records/items/typed-user.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { credentialsOf } from '../../signing/who-may-sign/find.ts';
import { isOwnedBy } from '../../signing/who-may-sign/ownership.ts';
import { notFound } from '../editing/members.ts';

/** Why nobody can sign with a credential, whatever its own state. */
export type OwnerProblem = 'disabled' | 'deleted';

export async function ownerProblems(context: Context, credentials: Credential[]) {
  const users = await readSnapshot(
    context,
    credentials.map(({ userID }) => userKey(userID)),
  );
  return (credential: Credential): OwnerProblem | undefined => {
    const user = users.get(userKey(credential.userID));
    if (!user || !isOwnedBy(credential, user)) return 'deleted';
    return user.status === 'enabled' ? undefined : 'disabled';
  };
}

/** A user's credentials, or those that a deleted user left behind. No index leads to the latter, so all are read. */
export async function credentialsUnder(context: Context, userID: string, page: PageRequest): Promise<Page<Credential>> {
  const user = await readTypedUser(context, userID);
  if (user) return credentialsOf(context, user, page);
  const left = await listMatching<Credential>(context, 'byCollection', 'credential', page, (items) =>
    items.filter((credential) => credential.userID.normalize() === userID.normalize()),
  );
  if (left.items.length === 0 && !left.nextPageToken && !page.pageToken) throw notFound('user');
  return left;
}

export async function warnOfCredentialsLeft(context: Context, user: User): Promise<void> {
  const { items, nextPageToken } = await credentialsOf(context, user);
  if (items.length === 0) return;
  context.warnings.add(
    `The user leaves credentials behind (${items.length}${nextPageToken ? ' or more' : ''}). They can never sign ` +
      'again, and their KMS keys cost money until you delete them. Listing credentials by this userID still finds them.',
  );
}
