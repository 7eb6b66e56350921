import { type Command, Option } from 'commander';
import type { ClientView } from '../../functions/admin/clients.ts';
import { clientScopes } from '../../lib/records/items/client.ts';
import { readJson } from '../input/files.ts';
import { duration, repeated, wholeNumber } from '../input/options.ts';
import { givenSecret, randomSecret, secretOption, secrets } from '../input/secrets.ts';
import { note } from '../terminal/output.ts';
import { type Collection, changeMember, collectionCommands, printMember } from './declaring/collection.ts';
import { command, examples, group, type Invocation, orRemoved, withAdmin } from './declaring/command.ts';

const clients: Collection<ClientView> = {
  noun: 'client',
  path: 'clients',
  columns: {
    CLIENT: (client) => client.clientId,
    STATUS: (client) => client.status,
    GRANTS: (client) => client.authorizedGrantTypes,
    SCOPES: (client) => client.scopes,
    USERS: (client) => client.users,
  },
  consequence: () => 'Its tokens stop working.',
};

interface ClientOptions {
  name?: string | false;
  grant?: string[];
  redirectUri?: string[] | false;
  user?: string[] | false;
  scope?: string[];
  tokenValidity?: number;
  requireAccountToken?: boolean;
  public?: boolean;
  jwks?: string;
  secretFile?: string;
  newSecret?: boolean;
  overlap?: number;
}

function withFields(target: Command): Command {
  return target
    .option('--name <text>', 'what signers see')
    .option('--user <id>', 'a user or * pattern that it may act for without a sign-in (repeatable)', repeated)
    .option('--redirect-uri <uri>', 'where the browser returns to (repeatable)', repeated)
    .option('--grant <type>', 'client_credentials, authorization_code or refresh_token (repeatable)', repeated)
    .option('--scope <scope>', `one of ${clientScopes.join(', ')} (repeatable)`, repeated)
    .option('--token-validity <seconds>', 'the life of its access tokens', wholeNumber(1))
    .option('--require-account-token', 'demand an account_token in authorization requests')
    .addOption(
      new Option('--public', 'no secret: a native or browser app').conflicts(['jwks', 'secretFile', 'newSecret']),
    )
    .addOption(
      new Option('--jwks <file>', 'no secret: public keys for private_key_jwt').conflicts(['secretFile', 'newSecret']),
    )
    .option(...secretOption(secrets.newClient));
}

function fieldsOf(options: ClientOptions) {
  return {
    name: orRemoved(options.name),
    authorizedGrantTypes: options.grant,
    redirectUris: options.redirectUri === false ? [] : options.redirectUri,
    users: options.user === false ? [] : options.user,
    scopes: options.scope,
    accessTokenValidity: options.tokenValidity,
    requireAccountToken: options.requireAccountToken,
  };
}

/** A client has exactly one way to authenticate, so choosing one removes the others. */
async function authenticationOf(options: ClientOptions) {
  const none = { clientSecret: null, jwks: null, public: false };
  if (options.public) return { fields: { ...none, public: true } };
  if (options.jwks) return { fields: { ...none, jwks: await readJson(options.jwks) } };
  const given = await givenSecret(secrets.newClient, options.secretFile);
  const clientSecret = given ?? randomSecret();
  return { fields: { ...none, clientSecret }, generated: given ? undefined : clientSecret };
}

function usualGrants({ redirectUri, user }: ClientOptions): string[] {
  if (!redirectUri) return ['client_credentials'];
  return ['authorization_code', 'refresh_token', ...(user ? ['client_credentials'] : [])];
}

function showClient({ show }: Invocation<unknown>, client: ClientView, clientSecret: string | undefined): void {
  show({ ...client, clientSecret }, (view) => {
    printMember(clients, view);
    if (clientSecret) note('\nKeep the secret now: it cannot be shown again.');
  });
}

function create(): Command {
  const target = withFields(command('create <id>', 'Register an application. Its secret is random unless given'));
  target.addHelpText(
    'after',
    examples(
      "client create invoicing --user 'seal@example.com'",
      'client create portal --name "Contract portal" --redirect-uri https://portal.example.com/callback',
      'client create second-admin --scope admin',
    ),
  );
  return withAdmin<ClientOptions>(target, async (invocation) => {
    const { api, id: clientId, options } = invocation;
    const { fields, generated } = await authenticationOf(options);
    const chosen = fieldsOf({ grant: usualGrants(options), tokenValidity: 3600, ...options });
    const json = { clientId, ...chosen, ...fields };
    showClient(invocation, await api.call('POST', clients.path, { json }), generated);
  });
}

const overlap = (text: string) => (/^\d+$/.test(text) ? Number(text) : duration(text));

function update(): Command {
  const target = withFields(command('update <id>', 'Change a client. A list that is given replaces the old one'))
    .option('--new-secret', 'replace the secret, which ends its tokens unless --overlap')
    .option(
      '--overlap <time>',
      'with a new secret: let the old one and its tokens work on, such as 1h, or seconds',
      overlap,
    )
    .option('--no-name', 'remove the name')
    .option('--no-user', 'empty the list of users')
    .option('--no-redirect-uri', 'empty the list of redirect URIs')
    .option('--no-require-account-token', 'stop demanding an account_token');
  return withAdmin<ClientOptions>(target, async (invocation) => {
    const { options } = invocation;
    const isReplaced = options.newSecret || options.secretFile || options.public || options.jwks;
    const authentication = isReplaced ? await authenticationOf(options) : undefined;
    const client = await changeMember(clients, invocation, {
      ...fieldsOf(options),
      ...authentication?.fields,
      oldSecretValidFor: options.overlap,
    });
    showClient(invocation, client, authentication?.generated);
  });
}

export function clientCommand(): Command {
  const { list, show, disable, enable, remove } = collectionCommands(clients);
  return group('client', 'Manage the applications', [create(), list, show, update(), disable, enable, remove]);
}
