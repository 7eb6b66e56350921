import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { pathOf } from '../../service/admin-api.ts';
import { agrees, confirm } from '../../terminal/confirm.ts';
import { note } from '../../terminal/output.ts';
import { COMMAND, count, shellWord } from '../../terminal/text.ts';
import { command, withAdmin } from '../declaring/command.ts';

export function deleteUserCommand(): Command {
  const target = command('delete <id>', 'Delete a user, and revoke nothing. For a leaver, use "offboard"')
    .option('--delete-credentials', 'delete their credentials too, and so the keys that the service made')
    .option('-y, --yes', 'do not ask first. It deletes no credential by itself');
  return withAdmin<{ yes?: boolean; deleteCredentials?: boolean }>(target, async ({ api, id, options, show }) => {
    await api.call('GET', pathOf('users', id));
    const own = await api.list<CredentialView>('credentials', { userID: id });
    const theirs = `their ${count(own.length, 'credential')}`;
    let deletesCredentials = options.deleteCredentials;
    if (!options.yes) {
      const fate = deletesCredentials ? `This deletes ${theirs} too.` : 'Their credentials can never sign again.';
      await confirm(`Delete the user ${id}? ${fate}`);
      deletesCredentials ||=
        own.length > 0 && (await agrees(`Delete ${theirs} too? A key costs money while it is kept.`));
    }

    // The user goes last, so that the command can be run again after a failure.
    const deleted = deletesCredentials ? own.map(({ credentialID }) => credentialID) : [];
    for (const credentialID of deleted) await api.call('DELETE', pathOf('credentials', credentialID));
    await api.call('DELETE', pathOf('users', id));
    show({ deleted: id, deletedCredentials: deletesCredentials ? deleted : undefined }, () => {
      note(`Deleted the user ${id}${deleted.length > 0 ? ` and ${theirs}` : ''}.`);
      if (deletesCredentials) return;
      for (const { credentialID } of own)
        note(`To delete what is left: ${COMMAND} credential delete ${shellWord(credentialID)}`);
    });
  });
}
