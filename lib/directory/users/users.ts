import { sealPassword } from '../../access/sign-in/password-hash.ts';
import { isWeak, weaknessMark } from '../../aws/secrets/weakness.ts';
import { randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { identityLink } from '../../records/items/links.ts';
import { type Identity, type User, userKey, withoutInvitation, withSignInsEnded } from '../../records/items/user.ts';
import { notifyOfUserChange } from '../../records/messages/changes.ts';
import type { ActorContext } from '../editing/actor.ts';
import { type Changes, changedNames, withChanges } from '../editing/changes.ts';
import { changeMember, createMember, type Member } from '../editing/members.ts';
import { holdingLinks, type WantedLink } from './claim-link.ts';
import { listAsLookAlike } from './look-alikes.ts';

const FORMER_NAMES = 5;

export type UserChanges = Changes<
  Pick<User, 'name' | 'email' | 'phone' | 'language' | 'status' | 'identities' | 'password' | 'owedCredential'>
>;

export function userMember(userID: string): Member<User> {
  return { kind: 'user', key: userKey(userID), subject: { userID } };
}

export async function createUser(context: ActorContext, { userID, ...fields }: UserChanges & { userID: string }) {
  const blank: User = {
    collection: 'user',
    userID,
    epoch: randomId(),
    signInEpoch: randomId(9),
    status: 'enabled',
    identities: [],
    passkeys: [],
    createdAt: new Date().toISOString(),
  };
  const user = withChanges<User>(blank, await withSealedPassword(context, userID, fields));
  await listAsLookAlike(context, userID);
  return holdingLinks(context, linksTo(user.identities), userID, () => createMember(context, userMember(userID), user));
}

export async function updateUser(context: ActorContext, userID: string, changes: UserChanges): Promise<User> {
  const sealed = await withSealedPassword(context, userID, changes);
  let before: User | undefined;
  const change = (user: User) => {
    before = user;
    const next = withChanges<User>(user, sealed);
    if (user.name && user.name !== next.name)
      next.formerNames = [user.name, ...(user.formerNames ?? [])].slice(0, FORMER_NAMES);
    const lostIdentity = user.identities.some((identity) => !identityLink(identity).isListedBy(next));
    const endsSignIns = lostIdentity || changes.password !== undefined || changes.status === 'disabled';
    if (endsSignIns) return withSignInsEnded(next);
    // A link may have been mailed to the address that was wrong.
    return user.email && user.email !== next.email ? { ...withoutInvitation(next), passwordResets: undefined } : next;
  };
  const after = await holdingLinks(context, linksTo(changes.identities ?? []), userID, () =>
    changeMember(context, userMember(userID), changedNames(changes), change),
  );
  if (before) await notifyOfUserChange(context, before, after);
  return after;
}

async function withSealedPassword(context: ActorContext, userID: string, changes: UserChanges): Promise<Changes<User>> {
  if (!changes.password) return changes;
  const password = await sealPassword(context, userID, changes.password);
  const weakPassword = isWeak(changes.password, 'password', userID) ? weaknessMark(password) : null;
  return { ...changes, password, weakPassword };
}

function linksTo(identities: Identity[]): WantedLink[] {
  return identities.map((identity) => ({
    link: identityLink(identity),
    taken: new Refusal('conflict', `An identity at ${identity.provider} is already linked to another user`),
  }));
}
