import type { Command } from 'commander';
import { askNewSecret, secrets } from '../../input/secrets.ts';
import { pathOf } from '../../service/admin-api.ts';
import { note } from '../../terminal/output.ts';
import { changeMember, collectionCommands } from '../declaring/collection.ts';
import { command, group, withAdmin } from '../declaring/command.ts';
import { csrCommand, importCertificateCommand, selfSignedCommand } from './certificates.ts';
import { createCommand } from './create.ts';
import { renewCommand, revokeCommand } from './lifecycle.ts';
import { listCommand } from './list.ts';
import { type PolicyOptions, policyOf, withPolicyOptions } from './policy.ts';
import { useCredential } from './use.ts';
import { credentials, printCredential } from './view.ts';

function update(): Command {
  const target = command('update <id>', 'Change how it is approved').option('--new-pin', 'replace the PIN');
  withPolicyOptions(target)
    .option('--no-totp', 'remove the seed')
    .option('--no-otp', 'stop sending codes')
    .option('--no-owner-sets', 'take it back from an owner who has not set it up')
    .option('--no-passkey', 'stop demanding a passkey')
    .option('--no-require-documents', 'sign bare hashes again')
    .option('--no-description', 'remove the description')
    .option('--no-signature-qualifier', 'remove the qualifier');
  return withAdmin<PolicyOptions & { newPin?: boolean }>(target, async (invocation) => {
    const { options } = invocation;
    const newPin = options.newPin || options.pinFile ? await askNewSecret(secrets.pin, options.pinFile) : undefined;
    const changes = { ...policyOf(options), pin: options.pin ? newPin : null };
    await invocation.show(await changeMember(credentials, invocation, changes), printCredential);
  });
}

function use(): Command {
  const target = command('use <id>', 'Let "kms-csc sign" use it, through a new client for its owner alone');
  return withAdmin(target, async ({ api, id, show }) =>
    show(await useCredential(api, await api.call('GET', pathOf(credentials.path, id))), (used) =>
      note(`"sign" now uses ${id}. Its client ${used.clientId} may act for ${used.userID} alone.`),
    ),
  );
}

export function credentialCommand(): Command {
  const { show, change, disable, enable, remove } = collectionCommands(credentials);
  return group('credential', 'Manage the keys and their certificates', [
    createCommand(),
    listCommand(),
    show,
    csrCommand(),
    importCertificateCommand(),
    selfSignedCommand(),
    renewCommand(),
    revokeCommand(),
    use(),
    update(),
    disable,
    enable,
    change('unlock', 'Allow tries again after five wrong PINs or codes', { locked: false }, 'Unlocked'),
    remove,
  ]);
}
