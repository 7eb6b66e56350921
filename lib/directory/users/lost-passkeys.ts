import type { Context } from '../../aws/runtime/context.ts';
import { randomId } from '../../basics/encoding.ts';
import type { User } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import { actingAs, auditedChange } from '../editing/actor.ts';

/** The sign-ins that they may have made end too. An invitation stays open, since it is the person's way back in. */
export function withoutPasskeys(user: User, lost: string[]): User {
  if (lost.length === 0) return user;
  return { ...user, passkeys: user.passkeys.filter(({ id }) => !lost.includes(id)), signInEpoch: randomId(9) };
}

/** Records and announces that `write`, which answers an invitation, also removes these passkeys. */
export async function removingPasskeys(context: Context, user: User, lost: string[], write: () => Promise<unknown>) {
  const { userID } = user;
  const owner = actingAs(context, { role: 'owner', userID });
  const recordThenWrite = ([target, ...rest]: string[]): Promise<unknown> =>
    target ? auditedChange(owner, { event: 'passkey.removed', userID, target }, () => recordThenWrite(rest)) : write();
  await recordThenWrite(lost);
  if (lost.length > 0) await notify(context, user, 'passkey_removed');
}
