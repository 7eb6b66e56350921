import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { modify } from '../../aws/store/write.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { type Credential, credentialKey, isReadyToReplace } from '../../records/items/credential.ts';
import type { User } from '../../records/items/user.ts';
import { isOwnedBy } from '../../signing/who-may-sign/ownership.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changedNames } from '../editing/changes.ts';
import { changeMember } from '../editing/members.ts';
import { credentialMember, indexed } from './manage.ts';
import { withReminder } from './reminders.ts';

// A credential that `replaces` another leaves it signing until it can sign itself, so that nobody is without one.

export async function checkReplaceable(context: Context, user: User, credentialID: string): Promise<void> {
  const old = await readItem(context, credentialKey(credentialID));
  if (!old || !isOwnedBy(old, user)) throw invalidParameter('replaces', 'the user has no such credential');
}

/** Runs work that may make a successor able to sign. A failure afterwards is left to maintenance. */
export async function takingOver(context: ActorContext, successor: Credential, work: () => Promise<void>) {
  if (!successor.replaces) return work();
  await withReminder(context, successor, async () => {
    await work();
    await tryRetireReplaced(context, successor);
  });
}

export function tryRetireReplaced(context: ActorContext, { credentialID }: Credential): Promise<void> {
  return cleanUp(context, 'disable a replaced credential', (fresh) =>
    retireReplaced({ ...context, ...fresh }, credentialID),
  );
}

/** Safe to repeat. Until it has succeeded, the successor's reminder stays due. */
export async function retireReplaced(context: ActorContext, successorID: string): Promise<void> {
  const successor = await readItem(context, credentialKey(successorID));
  if (!successor?.replaces || !isReadyToReplace(successor)) return;
  const old = await readItem(context, credentialKey(successor.replaces));
  if (old?.status === 'enabled') {
    const disabled = { status: 'disabled' } as const;
    const entry = { ...changedNames(disabled), description: `replaced by ${successorID}` };
    const member = credentialMember(old.credentialID, old.userID);
    await changeMember(context, member, entry, (stored) => indexed({ ...stored, ...disabled }));
  }
  await modify(context, credentialKey(successorID), (stored) => ({ ...stored, replaces: undefined }));
}
