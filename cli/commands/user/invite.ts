import type { Command } from 'commander';
import type { InvitationView } from '../../../functions/admin/invitations.ts';
import { pathOf } from '../../service/admin-api.ts';
import { note, print } from '../../terminal/output.ts';
import { command, withAdmin } from '../declaring/command.ts';

export function inviteCommand(): Command {
  const target = command('invite <id>', 'Make a one-time link where the user sets up their sign-in and credentials');
  target.option('--send', "mail it to the user's address instead of printing it");
  return withAdmin<{ send?: boolean }>(target, async ({ api, id, options: { send }, show }) => {
    const invitation = await api.call<InvitationView>('POST', pathOf('users', id, 'invitation'), { json: { send } });
    show(invitation, () => printInvitation(id, invitation));
  });
}

export function printInvitation(userID: string, { url, sentTo, expiresAt }: InvitationView): void {
  note(`${url ? `Give this link to ${userID} alone` : `Mailed the link to ${sentTo}`}. It works until ${expiresAt}.`);
  if (url) print(url);
}
