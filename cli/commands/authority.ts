import type { Command } from 'commander';
import type { AuthorityView } from '../../functions/admin/authorities.ts';
import { askSecret, secretOption, secrets } from '../input/secrets.ts';
import { misuse } from '../terminal/failure.ts';
import { type Collection, changeMember, collectionCommands, printMember } from './declaring/collection.ts';
import { command, examples, group, withAdmin } from './declaring/command.ts';

const authorities: Collection<AuthorityView> = {
  noun: 'authority',
  plural: 'authorities',
  path: 'authorities',
  columns: {
    AUTHORITY: (authority) => authority.id,
    TYPE: (authority) => authority.type,
    STATUS: (authority) => authority.status,
    WHERE: (authority) => authority.arn ?? authority.url,
  },
  consequence: () => 'The certificates that it issued can then no longer be revoked from here.',
};

interface AuthorityOptions {
  arn?: string;
  cmpUrl?: string;
  reference?: string;
  secretFile?: string;
  newSecret?: boolean;
}

function withFields(target: Command): Command {
  return target
    .option('--arn <arn>', 'an AWS Private CA that is in the prop privateCaArns')
    .option('--cmp-url <url>', 'the address of a CMP server')
    .option('--reference <text>', 'tells the CMP server which secret is used')
    .option(...secretOption(secrets.authority));
}

async function fieldsOf({ arn, cmpUrl: url, reference, secretFile, newSecret }: AuthorityOptions) {
  const needsSecret = url || secretFile || newSecret;
  return { arn, url, reference, secret: needsSecret ? await askSecret(secrets.authority, secretFile) : undefined };
}

function create(): Command {
  const target = withFields(command('create <id>', 'Add an AWS Private CA, or a CA that speaks CMP')).addHelpText(
    'after',
    examples(
      'authority create company --arn arn:aws:acm-pca:REGION:ACCOUNT:certificate-authority/ID',
      'authority create ejbca --cmp-url https://ca.example.com/ejbca/publicweb/cmp/signing --reference signing',
    ),
  );
  return withAdmin<AuthorityOptions>(target, async ({ api, id, options, show }) => {
    const { arn, cmpUrl, reference } = options;
    if (arn ? cmpUrl : !cmpUrl || !reference) throw misuse('Give either --arn, or --cmp-url and --reference.');
    const json = { id, type: arn ? 'aws-private-ca' : 'cmp', ...(await fieldsOf(options)) };
    show(await api.call<AuthorityView>('POST', authorities.path, { json }), (view) => printMember(authorities, view));
  });
}

function update(): Command {
  const target = withFields(command('update <id>', 'Change an authority')).option('--new-secret', 'replace the secret');
  return withAdmin<AuthorityOptions>(target, async (invocation) => {
    const authority = await changeMember(authorities, invocation, await fieldsOf(invocation.options));
    invocation.show(authority, () => printMember(authorities, authority));
  });
}

export function authorityCommand(): Command {
  const { list, show, change, remove } = collectionCommands(authorities);
  return group('authority', 'Manage the certificate authorities', [
    create(),
    list,
    show.description('Show an authority'),
    update(),
    change('disable', 'Ask it for no more certificates', { status: 'disabled' }, 'Disabled'),
    change('enable', 'Ask it for certificates again', { status: 'enabled' }, 'Enabled'),
    remove.description('Delete an authority'),
  ]);
}
