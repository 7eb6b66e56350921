import type { Context } from '../../aws/runtime/context.ts';
import { listMatching } from '../../aws/store/filtered-list.ts';
import type { Page, PageRequest } from '../../aws/store/query.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { type Credential, credentialCollections } from '../../records/items/credential.ts';
import { readTypedUser } from '../../records/items/typed-user.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { credentialsOf } from '../../signing/who-may-sign/find.ts';
import { isOwnedBy } from '../../signing/who-may-sign/ownership.ts';
import { notFound } from '../editing/members.ts';
import { hasOutdatedName, OUTDATED_NAME } from './outdated-name.ts';

/** Why nobody can sign with a credential, whatever its own state. */
type OwnerProblem = 'disabled' | 'deleted';

export interface Owner {
  userStatus?: OwnerProblem;
  userName?: string;
  nameIsOutdated?: true;
}

export async function ownersOf(context: Context, credentials: Credential[]) {
  const profileOf = ({ certificateProfile: id }: Credential) => (id === undefined ? undefined : profileKey(id));
  const found = await readSnapshot(
    context,
    credentials.flatMap((each) => [userKey(each.userID), profileOf(each)]),
  );
  return (credential: Credential): Owner => {
    const user = found.get(userKey(credential.userID));
    if (!user || !isOwnedBy(credential, user)) return { userStatus: 'deleted' };
    return {
      userStatus: user.status === 'enabled' ? undefined : 'disabled',
      userName: user.name,
      nameIsOutdated: hasOutdatedName(credential, user, found.get(profileOf(credential))) || undefined,
    };
  };
}

export async function warnOfOutdatedNames(context: Context, user: User): Promise<void> {
  const { items } = await credentialsOf(context, user);
  const ownerOf = await ownersOf(context, items);
  for (const credential of items.filter((each) => ownerOf(each).nameIsOutdated)) {
    context.warnings.add(`${credential.credentialID}: ${OUTDATED_NAME}`);
  }
}

/** A user's credentials, or those that a deleted user left behind. No index leads to the latter, so all are read. */
export async function credentialsUnder(context: Context, userID: string, page: PageRequest): Promise<Page<Credential>> {
  const user = await readTypedUser(context, userID);
  if (user) return credentialsOf(context, user, page);
  const left = await listMatching<Credential>(context, 'byCollection', credentialCollections, page, (items) =>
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
      'again, and their lasting KMS keys cost money until you delete them. Listing credentials by this userID still finds them.',
  );
}
