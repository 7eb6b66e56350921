import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { UserView } from '../../../functions/admin/users.ts';
import { type AdminApi, orMissing, pathOf } from '../../service/admin-api.ts';
import { confirm } from '../../terminal/confirm.ts';
import { note } from '../../terminal/output.ts';
import { count } from '../../terminal/text.ts';
import { command, withAdmin } from '../declaring/command.ts';

const DAY_MILLISECONDS = 86_400_000;

export function offboardCommand(): Command {
  const target = command('offboard <id>', 'Disable a leaver, revoke and delete their credentials, and delete them');
  target.option('-y, --yes', 'do not ask first');
  return withAdmin<{ yes?: boolean }>(target, async ({ api, id, options, show }) => {
    const user = await orMissing(api.call<UserView>('GET', pathOf('users', id), { quiet: true }));
    const listed = () => orMissing(api.list<CredentialView>('credentials', { userID: id }));
    if (!user && !(await listed()) && !(await wasJustDeleted(api, id))) await api.call('GET', pathOf('users', id));
    if (!options.yes)
      await confirm(`Off-board ${id}? Their certificates are revoked and their keys deleted, for good.`);

    // The user goes last, so that the command can be run again after a failure.
    if (user) await api.call('PATCH', pathOf('users', id), { json: { status: 'disabled' }, quiet: true });
    const own = ((await listed()) ?? []).map(({ credentialID }) => credentialID);
    // A credential that was deleted earlier may have left a valid certificate.
    for (const credentialID of new Set([...own, ...(user?.deletedCredentials ?? [])])) {
      const json = { reason: 'affiliationChanged' };
      await orMissing(api.call('POST', pathOf('credentials', credentialID, 'revoke'), { json }));
    }
    for (const credentialID of own) await orMissing(api.call('DELETE', pathOf('credentials', credentialID)));
    if (user) await api.call('DELETE', pathOf('users', id));
    show({ offboarded: id, deletedCredentials: own }, () =>
      note(`${id} is off-boarded. Revoked and deleted ${count(own.length, 'credential')}.`),
    );
  });
}

/** Tells a run that is repeated from a misspelt id, which must not look like success. */
async function wasJustDeleted(api: AdminApi, userID: string): Promise<boolean> {
  const query = { userID, event: 'user.deleted', from: new Date(Date.now() - DAY_MILLISECONDS).toISOString() };
  for await (const { records } of api.pages<{ records: unknown[] }>('audit', query))
    if (records.length > 0) return true;
  return false;
}
