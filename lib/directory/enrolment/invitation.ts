import { sealPassword } from '../../access/sign-in/password-hash.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { modify } from '../../aws/store/write.ts';
import { randomId } from '../../basics/encoding.ts';
import { invalidParameter, type Refusal } from '../../basics/errors.ts';
import type { Language } from '../../basics/languages.ts';
import { limits } from '../../basics/limits.ts';
import { type Credential, waitsForOwner } from '../../records/items/credential.ts';
import { type User, userKey, withoutInvitation } from '../../records/items/user.ts';
import { passwordNotice } from '../../records/messages/changes.ts';
import { notify } from '../../records/messages/notify.ts';
import { credentialsOf } from '../../signing/who-may-sign/find.ts';
import { changeMember } from '../editing/members.ts';
import { chosenSecret } from '../owner-secrets/chosen-secrets.ts';
import { asOwner, type NewFactors, outOfDate, setUp } from '../owner-secrets/owner-factors.ts';
import { removingPasskeys, withoutPasskeys } from '../users/lost-passkeys.ts';
import { type Invitation, invitationInvalid, readInvitation } from '../users/passkey-invitation.ts';
import { addPasskey, type Registration, verifiedPasskey } from '../users/passkey-registration.ts';
import { userMember } from '../users/users.ts';

/** How far the person has come. It is read from the directory, so any browser can go on where another stopped. */
export interface Progress extends Invitation {
  hasChosenSignIn: boolean;
  waiting: Credential[];
}

export interface SignInChoice {
  password?: string;
  passwordRepeat?: string;
  passkey: Registration;
  keep: boolean;
  /** The ids of the passkeys to remove. */
  lost: string[];
  /** Of the page. Later messages are written in it, unless the user has a language already. */
  language: Language;
}

export async function readProgress(context: Context, token: string | undefined): Promise<Progress> {
  const invitation = await readInvitation(context, token, 'onboarding');
  const { user } = invitation;
  const { items } = await credentialsOf(context, user, { maxResults: limits.unpagedList });
  return {
    ...invitation,
    hasChosenSignIn: user.signInChosenIn === user.invitation,
    waiting: items.filter((credential) => waitsForOwner(credential) && !credential.revoked),
  };
}

export function canSignIn({ settings }: Context, { password, passkeys, identities }: User): boolean {
  return (settings.passwordSignIn && password !== undefined) || passkeys.length > 0 || identities.length > 0;
}

export function lastWayToSignIn(): Refusal {
  return invalidParameter('passkeyId', 'it is the last way to sign in');
}

/** One write stores the choice and spends this step, or the whole invitation if no credential waits. */
export async function chooseSignIn(context: Context, progress: Progress, choice: SignInChoice): Promise<void> {
  const { user, waiting } = progress;
  const advance = (stored: User): User => {
    if (stored.invitation !== progress.fingerprint) throw invitationInvalid();
    if (stored.signInChosenIn === progress.fingerprint) throw outOfDate();
    const chosen = { ...stored, signInChosenIn: progress.fingerprint, language: stored.language ?? choice.language };
    return withoutPasskeys(waiting.length > 0 ? chosen : withoutInvitation(chosen), choice.lost);
  };
  const withRemoval = (write: () => Promise<unknown>) => removingPasskeys(context, user, choice.lost, write);
  const change = (changed: string[], changes: Partial<User>) =>
    withRemoval(() =>
      changeMember(asOwner(context, user), userMember(user.userID), { changed }, (stored) => ({
        ...advance(stored),
        ...changes,
      })),
    );

  const advanced = advance(user);
  if (choice.passkey.response) {
    const passkey = await verifiedPasskey(context, progress, choice.passkey);
    await withRemoval(() => addPasskey(context, user, passkey, advance));
  } else if (choice.keep && canSignIn(context, user)) {
    if (!canSignIn(context, advanced)) throw lastWayToSignIn();
    await change([], {});
  } else {
    if (!context.settings.passwordSignIn) throw invalidParameter('passkey_response', 'password sign-in is turned off');
    const typed = chosenSecret('password', choice.password, choice.passwordRepeat);
    // Like any new password it ends the sign-ins, but not this invitation.
    const changes = { password: await sealPassword(context, user.userID, typed), signInEpoch: randomId(9) };
    await change(['password'], changes);
    await notify(context, advanced, passwordNotice(user, changes));
  }
}

/** Returns the recovery code. The last credential spends the invitation. */
export async function setUpNext(context: Context, progress: Progress, typed: Omit<NewFactors, 'factors'>) {
  const { user, waiting } = progress;
  const [credential] = waiting;
  if (!credential || !progress.hasChosenSignIn) throw outOfDate();
  const recoveryCode = await setUp(context, { user, credential }, typed);
  // A failure here must not cost the owner the recovery code.
  if (waiting.length === 1) await cleanUp(context, 'close an invitation', (fresh) => close(fresh, progress));
  return recoveryCode;
}

export async function close(context: Context, { user, fingerprint: open }: Invitation): Promise<void> {
  await modify(context, userKey(user.userID), (stored) =>
    stored.invitation === open ? withoutInvitation(stored) : stored,
  );
}
