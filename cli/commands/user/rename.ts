import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { UserView } from '../../../functions/admin/users.ts';
import { type AdminApi, pathOf } from '../../service/admin-api.ts';
import { invite } from '../../service/invite.ts';
import { note, warn } from '../../terminal/output.ts';
import { command, withAdmin } from '../declaring/command.ts';
import { printInvitation } from './invite.ts';

export function renameCommand(): Command {
  const target = command('rename <id>', 'Give a user a new name, and new credentials that bear it')
    .requiredOption('--name <text>', 'the new name')
    .option('--no-send', 'print the invitation instead of mailing it');
  return withAdmin<{ name: string; send: boolean }>(target, async ({ api, id, options: { name, send }, show }) => {
    const user = await api.call<UserView>('PATCH', pathOf('users', id), { json: { name }, quiet: true });
    const successors = await replaceOutdated(api, user);
    const waits = successors.some(({ waitsForOwner }) => waitsForOwner);
    const invitation = waits ? await invite(api, user, send ? undefined : false) : undefined;
    show({ userID: id, name, credentials: successors, invitation }, () => {
      note(`${id} is now ${name}.`);
      for (const { credentialID, replaces } of successors) {
        const fate = replaces ? ` Until it is ready, ${replaces} signs under the old name.` : '';
        note(`The credential ${credentialID} has the new name.${fate}`);
      }
      if (invitation) printInvitation(id, invitation);
    });
  });
}

/** Looks at what is there, and does only what is missing. So it is safe to repeat at any point. */
async function replaceOutdated(api: AdminApi, { userID }: UserView): Promise<CredentialView[]> {
  const held = await api.list<CredentialView>('credentials', { userID });
  const outdated = held.filter(({ nameIsOutdated }) => nameIsOutdated);
  const successors = new Map<string, CredentialView>();
  // What an earlier run made with this name may still need its invitation.
  for (const each of held) {
    if (each.waitsForOwner && !each.nameIsOutdated && !each.revocation) successors.set(each.credentialID, each);
  }
  // What one made with a name that is corrected now gives way to a new successor.
  for (const each of held) if (each.replaces && (each.nameIsOutdated || each.revocation)) await discard(api, each);

  for (const old of outdated.filter(({ replaces }) => !replaces)) {
    const obstacle = whyNotReplaceable(old);
    if (obstacle) {
      warn(`${old.credentialID} still signs under the old name, because ${obstacle}. Make a new one, and disable it.`);
      continue;
    }
    const json = { userID, replaces: old.credentialID, ...settingsOf(old) };
    const successor = await api.call<CredentialView>('POST', 'credentials', { json });
    successors.set(successor.credentialID, successor);
    // Otherwise the invitation would have the person set up both.
    if (old.waitsForOwner) await discard(api, old);
  }
  return [...successors.values()];
}

/** For a credential that has never been able to sign. */
async function discard(api: AdminApi, { credentialID }: CredentialView): Promise<void> {
  await api.call('POST', pathOf('credentials', credentialID, 'revoke'), { json: { reason: 'superseded' } });
  await api.call('DELETE', pathOf('credentials', credentialID));
}

function whyNotReplaceable({ certificateProfile, hasPin, totp, ownerSets = [] }: CredentialView): string | undefined {
  if (!certificateProfile) return 'it has no certificate profile';
  const isSetByAdmin = (hasPin && !ownerSets.includes('pin')) || (totp && !ownerSets.includes('totp'));
  return isSetByAdmin ? 'an admin set its PIN or its authenticator app' : undefined;
}

/** What the old one lacks is sent as `null`, so that the profile's default does not come in its place. */
function settingsOf(old: CredentialView) {
  const { certificateProfile, keySpec, authMode, SCAL, multisign, passkey, requireDocuments, rawScope } = old;
  const { ownerSets = null, otp = null, description = null, signatureQualifier = null } = old;
  return {
    ...{ certificateProfile, keySpec, authMode, SCAL, multisign, passkey, requireDocuments, rawScope },
    ...{ ownerSets, otp, description, signatureQualifier, pin: null, totp: false },
  };
}
