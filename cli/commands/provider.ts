import { type Command, Option } from 'commander';
import type { ProviderView } from '../../functions/admin/providers.ts';
import { secretMethods } from '../../lib/records/items/provider.ts';
import { askSecret, secretOption, secrets } from '../input/secrets.ts';
import { note } from '../terminal/output.ts';
import { type Collection, changeMember, collectionCommands, printMember } from './declaring/collection.ts';
import { command, examples, group, orRemoved, withAdmin } from './declaring/command.ts';

const providers: Collection<ProviderView> = {
  noun: 'provider',
  path: 'identity-providers',
  columns: {
    PROVIDER: (provider) => provider.id,
    NAME: (provider) => provider.name,
    STATUS: (provider) => provider.status,
    ISSUER: (provider) => provider.issuer,
  },
  consequence: () => 'Nobody can sign in through it any more, and the sign-ins made through it end.',
};

interface ProviderOptions {
  name?: string;
  issuer?: string;
  providerClientId?: string;
  discoveryUrl?: string | false;
  tokenEndpointAuthMethod?: string | false;
  userClaim?: string;
  createUsers?: string | false;
  secretFile?: string;
  newSecret?: boolean;
}

function withFields(target: Command, isNew: boolean): Command {
  return target
    .addOption(new Option('--issuer <url>', 'its OpenID Connect issuer').makeOptionMandatory(isNew))
    .addOption(new Option('--provider-client-id <id>', "this service's client id there").makeOptionMandatory(isNew))
    .option(...secretOption(secrets.provider))
    .option('--name <text>', 'the name on the sign-in button')
    .option('--discovery-url <url>', 'where its metadata is, if not under the issuer')
    .addOption(new Option('--token-endpoint-auth-method <name>', 'how the secret is sent').choices(secretMethods))
    .option('--user-claim <claim>', 'the claim of the ID token that names the user')
    .option('--create-users <profile>', 'a first sign-in makes the user, and a credential of this profile');
}

async function fieldsOf(options: ProviderOptions) {
  const { name, issuer, providerClientId, userClaim, createUsers, secretFile, newSecret } = options;
  const clientSecret = newSecret || secretFile ? await askSecret(secrets.provider, secretFile) : undefined;
  return {
    name,
    issuer,
    clientId: providerClientId,
    userClaim,
    createUsers: orRemoved(typeof createUsers === 'string' ? { certificateProfile: createUsers } : createUsers),
    clientSecret,
    discoveryUrl: orRemoved(options.discoveryUrl),
    tokenEndpointAuthMethod: orRemoved(options.tokenEndpointAuthMethod),
  };
}

function create(): Command {
  const target = withFields(command('create <id>', 'Add an OpenID Connect provider'), true).addHelpText(
    'after',
    examples('provider create staff --issuer https://login.example.com --provider-client-id signing'),
  );
  return withAdmin<ProviderOptions>(target, async ({ api, id, options, show }) => {
    const json = { id, ...(await fieldsOf({ name: id, newSecret: true, ...options })) };
    show(await api.call<ProviderView>('POST', providers.path, { json }), (provider) => {
      printMember(providers, provider);
      note('\nRegister the redirectUri at the provider.');
    });
  });
}

function update(): Command {
  const target = withFields(command('update <id>', 'Change a provider'), false)
    .option('--new-secret', 'replace the secret')
    .option('--no-create-users', 'let only linked users sign in')
    .option('--no-discovery-url', 'look for its metadata under the issuer')
    .option('--no-token-endpoint-auth-method', 'send the secret as its metadata suggests');
  return withAdmin<ProviderOptions>(target, async (invocation) => {
    const provider = await changeMember(providers, invocation, await fieldsOf(invocation.options));
    invocation.show(provider, () => printMember(providers, provider));
  });
}

export function providerCommand(): Command {
  const { list, show, disable, enable, remove } = collectionCommands(providers);
  return group('provider', 'Manage the identity providers', [create(), list, show, update(), disable, enable, remove]);
}
