import { type Command, Option } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { DeletedCredentialView } from '../../../functions/admin/issuance.ts';
import { revocationReasons } from '../../../lib/formats/certificates/reading/revocation-reasons.ts';
import { pathOf } from '../../service/admin-api.ts';
import { confirm } from '../../terminal/confirm.ts';
import { note } from '../../terminal/output.ts';
import { command, withAdmin } from '../declaring/command.ts';
import { credentials, printCredential } from './view.ts';

export function renewCommand(): Command {
  const target = command('renew <id>', "Get a new certificate from its profile's authority now");
  return withAdmin(target, async ({ api, id, show }) =>
    show(await api.call<CredentialView>('POST', pathOf(credentials.path, id, 'renew')), printCredential),
  );
}

export function revokeCommand(): Command {
  const target = command('revoke <id>', 'Stop it for good, and revoke its certificates, also after it was deleted')
    .addOption(new Option('--reason <name>', 'what the CA is told').choices(revocationReasons).default('unspecified'))
    .option('-y, --yes', 'do not ask first');
  return withAdmin<{ reason: string; yes?: boolean }>(target, async ({ api, id, options: { reason, yes }, show }) => {
    if (!yes) {
      // One that was deleted is not found, and may still have a certificate to revoke.
      const found = await api.call<CredentialView>('GET', pathOf(credentials.path, id)).catch(() => undefined);
      await confirm(`Revoke the credential ${id}${found ? ` of ${found.userID}` : ''}? This cannot be undone.`);
    }
    const path = pathOf(credentials.path, id, 'revoke');
    await show(await api.call<CredentialView | DeletedCredentialView>('POST', path, { json: { reason } }), (revoked) =>
      'deleted' in revoked ? note(`Revoked the deleted credential ${id}.`) : printCredential(revoked),
    );
  });
}
