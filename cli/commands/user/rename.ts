import type { Command } from 'commander';
import type { UserView } from '../../../functions/admin/users.ts';
import { pathOf } from '../../service/admin-api.ts';
import { invite } from '../../service/invite.ts';
import { note } from '../../terminal/output.ts';
import { command, withAdmin } from '../declaring/command.ts';
import { printInvitation } from './invite.ts';
import { makeSuccessors } from './successors.ts';

export function renameCommand(): Command {
  const target = command('rename <id>', 'Give a user a new name, and new credentials that bear it')
    .requiredOption('--name <text>', 'the new name')
    .option('--no-send', 'print the invitation instead of mailing it');
  return withAdmin<{ name: string; send: boolean }>(target, async ({ api, id, options: { name, send }, show }) => {
    const user = await api.call<UserView>('PATCH', pathOf('users', id), { json: { name }, quiet: true });
    const successors = await makeSuccessors(api, id, name);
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
