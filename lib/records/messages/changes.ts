import type { Context } from '../../aws/runtime/context.ts';
import type { Credential } from '../items/credential.ts';
import { identityLink } from '../items/links.ts';
import { isNewcomer, type User } from '../items/user.ts';
import { notify, notifyOwner } from './notify.ts';
import type { NoticeName } from './texts/index.ts';

/** Sent to the addresses from before the change, so that an admin cannot first redirect the notices unseen. */
export async function notifyOfUserChange(context: Context, before: User, after: User): Promise<void> {
  if (before.email !== after.email) await notifyEveryAddress(context, before, 'email_changed');
  if (before.phone !== after.phone) await notifyEveryAddress(context, before, 'phone_changed');
  if (isNewcomer(before)) return;
  if (before.password !== after.password) await notify(context, before, passwordNotice(before, after));
  const gainedIdentity = after.identities.some((identity) => !identityLink(identity).isListedBy(before));
  if (gainedIdentity) await notify(context, before, 'identity_linked');
}

export function passwordNotice(before: Pick<User, 'password'>, after: Pick<User, 'password'>): NoticeName {
  if (!after.password) return 'password_removed';
  return before.password ? 'password_changed' : 'password_set';
}

/** Somebody who is still to be invited hears of a credential that waits for them by the invitation, and at its set-up. */
export async function notifyOfNewCredential(context: Context, user: User, credential: Credential): Promise<void> {
  if (!(isNewcomer(user) && credential.ownerSets)) await notify(context, user, 'credential_created', credential);
}

export async function notifyOfAdminChange(context: Context, credential: Credential, changed: string[]): Promise<void> {
  const isFactor = (name: string) => ['pin', 'totp', 'otp', 'passkey', 'ownerSets'].includes(name);
  if (changed.some(isFactor)) await notifyOwner(context, credential, 'protection_changed');
}

/** Any one address may be an admin's own, and an address that is added draws the other notices away from the phone. */
async function notifyEveryAddress(context: Context, user: User, notice: NoticeName): Promise<void> {
  const withOneAddress = [
    { ...user, phone: undefined },
    { ...user, email: undefined },
  ];
  await Promise.all(withOneAddress.map((recipient) => notify(context, recipient, notice)));
}
