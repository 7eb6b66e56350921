import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { limits } from '../../../lib/basics/limits.ts';
import { fileProblem, readInput } from '../../files.ts';
import { wholeNumber } from '../../options.ts';
import { askNewSecret, secrets } from '../../secrets.ts';
import { pathOf } from '../../service/admin-api.ts';
import { confirm } from '../../terminal/confirm.ts';
import { misuse } from '../../terminal/failure.ts';
import { note, print } from '../../terminal/output.ts';
import { changeMember, collectionCommands, printMembers } from '../collection.ts';
import { command, examples, group, withAdmin } from '../command.ts';
import { createCommand, selfSign } from './create.ts';
import { renewCommand, revokeCommand } from './lifecycle.ts';
import { type PolicyOptions, policyOf, withPolicyOptions } from './policy.ts';
import { useCredential } from './use.ts';
import { credentials, printCredential } from './view.ts';

const subjectOption = ['--subject <name>', 'such as "CN=Test Signer,O=Example,C=NL"'] as const;

function list(): Command {
  const target = command('list', 'List the credentials').option('--user <id>', "only this user's");
  return withAdmin<{ user?: string }>(target, async ({ api, options, show }) => {
    const items = await api.list<CredentialView>(credentials.path, { userID: options.user });
    show(items, () => printMembers(credentials, items));
  });
}

function csr(): Command {
  const target = command('csr <id>', 'Make a certificate signing request for a CA')
    .requiredOption(...subjectOption)
    .option('-o, --out <file>', 'write it here instead of printing it');
  return withAdmin<{ subject: string; out?: string }>(target, async ({ api, id, options: { subject, out }, show }) => {
    const answer = await api.call<{ csr: string }>('POST', pathOf(credentials.path, id, 'csr'), { json: { subject } });
    if (out) {
      await writeFile(out, answer.csr).catch((error) => {
        throw misuse(`Cannot write ${out}: ${fileProblem(error)}.`);
      });
    }
    show(answer, () => (out ? note(`Wrote ${out}. Send it to your CA.`) : print(answer.csr)));
  });
}

function importCertificate(): Command {
  const target = command('import-certificate <id> <file>', 'Import or renew the certificate: PEM, DER or PKCS#7');
  target.addHelpText(
    'after',
    `${examples('credential import-certificate ID chain.p7b')}\n  cat leaf.pem issuers.pem | kms-csc credential import-certificate ID -`,
  );
  return withAdmin(target, async ({ api, args: [id = '', path = ''], show }) => {
    const file = await readInput(path);
    await checkCertificateFile(path, file);
    const certificatePath = pathOf(credentials.path, id, 'certificate');
    await show(await api.call<CredentialView>('PUT', certificatePath, { file }), printCredential);
  });
}

/** The service would refuse these too, but a private key should not leave this machine to be told so. */
async function checkCertificateFile(path: string, file: Buffer): Promise<void> {
  if (file.length > limits.certificateFileBytes) throw misuse(`${path} is too large to be a certificate chain.`);
  const { decodeFile } = await import('../../../lib/certificates/file-encodings.ts');
  try {
    decodeFile(file);
  } catch (error) {
    throw misuse(`${path}: ${(error as Error).message.replace('Invalid parameter certificate: ', '')}`);
  }
}

function selfSigned(): Command {
  const target = command('self-signed <id>', 'Give it a self-signed certificate, for trials')
    .requiredOption(...subjectOption)
    .option('--days <count>', 'how long it is valid', wholeNumber(1), 365)
    .option('-y, --yes', "replace a CA's certificate without asking");
  return withAdmin<{ subject: string; days: number; yes?: boolean }>(target, async ({ api, id, options, show }) => {
    const { certificate } = await api.call<CredentialView>('GET', pathOf(credentials.path, id));
    if (certificate && certificate.issuerDN !== certificate.subjectDN && !options.yes) {
      await confirm(`Replace the certificate that ${certificate.issuerDN} issued?`);
    }
    await show(await selfSign(api, id, options.subject, options.days), printCredential);
  });
}

function update(): Command {
  const target = command('update <id>', 'Change how it is approved').option('--new-pin', 'replace the PIN');
  withPolicyOptions(target)
    .option('--no-totp', 'remove the seed')
    .option('--no-passkey', 'stop demanding a passkey')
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
    list(),
    show,
    csr(),
    importCertificate(),
    selfSigned(),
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
