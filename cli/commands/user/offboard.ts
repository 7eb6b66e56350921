import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { UserView } from '../../../functions/admin/users.ts';
import type { AuditRecord } from '../../../lib/records/audit/record.ts';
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
    // A credential that was deleted earlier may have left a valid certificate.
    const deleted = user ? (user.deletedCredentials ?? []) : await deletedWithUser(api, id);
    if (!options.yes)
      await confirm(`Off-board ${id}? Their certificates are revoked and their keys deleted, for good.`);

    // The user goes last, so that the command can be run again after a failure.
    if (user) await api.call('PATCH', pathOf('users', id), { json: { status: 'disabled' }, quiet: true });
    // Revocations are dated in whole seconds. One in the second of a last signature's time stamp would spoil it.
    if (user?.status === 'enabled') await sleep(1000);
    const own = (await credentialsOf(api, id)).map(({ credentialID }) => credentialID);
    const all = new Set([...own, ...deleted]);
    for (const credentialID of all) {
      const json = { reason: 'affiliationChanged' };
      await orMissing(api.call('POST', pathOf('credentials', credentialID, 'revoke'), { json }));
    }
    for (const credentialID of own) await orMissing(api.call('DELETE', pathOf('credentials', credentialID)));
    if (user) await api.call('DELETE', pathOf('users', id));
    show({ offboarded: id, deletedCredentials: own }, () =>
      note(`${id} is off-boarded. Revoked and deleted: ${count(all.size, 'credential')}.`),
    );
  });
}

/**
 * For a user who is gone: the credentials that were deleted within the last day, which only the audit trail still names.
 * It fails for an id that has left no trace, because a misspelt one must not look like success.
 */
async function deletedWithUser(api: AdminApi, userID: string): Promise<string[]> {
  const from = new Date(Date.now() - DAY_MILLISECONDS).toISOString();
  async function recordsOf(event: string): Promise<AuditRecord[]> {
    const found: AuditRecord[] = [];
    for await (const page of api.pages<{ records: AuditRecord[] }>('audit', { userID, event, from })) {
      found.push(...page.records);
    }
    return found;
  }
  const hasLeftCredentials = (await credentialsOf(api, userID)).some(({ userStatus }) => userStatus === 'deleted');
  if (!hasLeftCredentials && (await recordsOf('user.deleted')).length === 0) {
    await api.call('GET', pathOf('users', userID));
  }
  return (await recordsOf('credential.deleted')).flatMap(({ credentialID }) => credentialID ?? []);
}

async function credentialsOf(api: AdminApi, userID: string): Promise<CredentialView[]> {
  return (await orMissing(api.list<CredentialView>('credentials', { userID }))) ?? [];
}
