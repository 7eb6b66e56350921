import { type Command, Option } from 'commander';
import type { UserView } from '../../../functions/admin/users.ts';
import { Refusal } from '../../../lib/basics/errors.ts';
import { languages } from '../../../lib/basics/languages.ts';
import { askNewSecret, secrets } from '../../input/secrets.ts';
import { pathOf } from '../../service/admin-api.ts';
import { type Columns, note, print, printTable } from '../../terminal/output.ts';
import { changeMember, collectionCommands, printMember } from '../declaring/collection.ts';
import { command, group, orRemoved, withAdmin } from '../declaring/command.ts';
import { deleteUserCommand } from './delete.ts';
import { importUsersCommand } from './import.ts';
import { inviteCommand } from './invite.ts';
import { offboardCommand } from './offboard.ts';
import { renameCommand } from './rename.ts';
import { listCommand, users } from './view.ts';

type Passkey = UserView['passkeys'][number] & { fingerprint: string };

const passkeyColumns: Columns<Passkey> = {
  PASSKEY: (passkey) => passkey.id,
  CREATED: (passkey) => passkey.createdAt,
  FINGERPRINT: (passkey) => passkey.fingerprint,
};

interface UserOptions {
  name?: string | false;
  email?: string | false;
  phone?: string | false;
  language?: string;
  setPassword?: boolean;
  passwordFile?: string;
  removePassword?: boolean;
}

function withFields(target: Command): Command {
  return target
    .option('--name <text>', 'the name on the pages')
    .option('--email <address>', 'where invitations and notices go')
    .option('--phone <number>', 'for text messages, such as +31612345678')
    .addOption(new Option('--language <code>', 'the language of those messages').choices(languages))
    .option('--set-password', `ask for a password, or read ${secrets.password.variable}`)
    .option(`${secrets.password.flag} <file>`, 'read the password from a file or -');
}

async function fieldsOf({ name, setPassword, passwordFile, removePassword, ...contact }: UserOptions) {
  const password = setPassword || passwordFile ? await askNewSecret(secrets.password, passwordFile) : undefined;
  const [email, phone] = [contact.email, contact.phone].map(orRemoved);
  return {
    name: orRemoved(name),
    email,
    phone,
    language: contact.language,
    password: removePassword ? null : password,
  };
}

function create(): Command {
  const target = withFields(command('create <id>', 'Create a user. Only signing in needs a password'));
  return withAdmin<UserOptions>(target, async ({ api, id: userID, options, show }) => {
    const json = { userID, ...(await fieldsOf(options)) };
    show(await api.call<UserView>('POST', users.path, { json }), (user) => printMember(users, user));
  });
}

function update(): Command {
  const target = withFields(command('update <id>', 'Change the name, the addresses or the password'))
    .option('--no-name', 'remove the name')
    .option('--no-email', 'remove the e-mail address')
    .option('--no-phone', 'remove the phone number')
    .addOption(new Option('--remove-password', 'remove the password').conflicts(['setPassword', 'passwordFile']));
  return withAdmin<UserOptions>(target, async (invocation) => {
    const user = await changeMember(users, invocation, await fieldsOf(invocation.options));
    invocation.show(user, () => printMember(users, user));
  });
}

function linking(verb: 'link' | 'unlink', description: string): Command {
  return withAdmin(command(`${verb} <id> <provider> <subject>`, description), async (invocation) => {
    const [id = '', provider, subject] = invocation.args;
    const { identities } = await invocation.api.call<UserView>('GET', pathOf(users.path, id));
    const others = identities.filter((each) => each.provider !== provider || each.subject !== subject);
    if (verb === 'unlink' && others.length === identities.length) {
      throw new Refusal('not_found', `${id} is not linked to ${subject} at ${provider}.`);
    }
    const changed = verb === 'link' ? [...others, { provider, subject }] : others;
    invocation.show(await changeMember(users, invocation, { identities: changed }), (user) => printMember(users, user));
  });
}

function uninvite(): Command {
  return withAdmin(command('uninvite <id>', 'Withdraw the open invitation'), async ({ api, id, show }) => {
    await api.call('DELETE', pathOf(users.path, id, 'invitation'));
    show({ uninvited: id }, () => note(`${id} has no open invitation now.`));
  });
}

function passkeys(): Command {
  return group('passkey', "Manage a user's passkeys", [
    withAdmin(command('invite <user>', 'Make a one-time link to register a passkey'), async ({ api, id, show }) => {
      const path = pathOf(users.path, id, 'passkey-invitation');
      show(await api.call<{ url: string; expiresAt: string }>('POST', path), ({ url, expiresAt }) => {
        note(`Send this link to ${id} alone. It works once, until ${expiresAt}.`);
        print(url);
      });
    }),
    withAdmin(command('list <user>', 'List the passkeys'), async ({ api, id, show }) =>
      show(await api.list<Passkey>(pathOf(users.path, id, 'passkeys')), (items) =>
        items.length > 0 ? printTable(items, passkeyColumns) : note(`${id} has no passkeys.`),
      ),
    ),
    // An id is base64url, and may start with a hyphen.
    withAdmin(
      command('remove <user> <passkey>', 'Remove a passkey').allowUnknownOption(),
      async ({ api, args, show }) => {
        const [id = '', passkeyId = ''] = args;
        await api.call('DELETE', pathOf(users.path, id, 'passkeys', passkeyId));
        show({ deleted: passkeyId }, () => note(`Removed the passkey from ${id}.`));
      },
    ),
  ]);
}

export function userCommand(): Command {
  const { show, disable, enable } = collectionCommands(users);
  return group('user', 'Manage the signers, their passkeys and their identities', [
    create(),
    importUsersCommand(),
    listCommand(),
    show,
    update(),
    renameCommand(),
    linking('link', 'Let an identity at a provider sign in as this user'),
    linking('unlink', 'Remove such a link'),
    passkeys(),
    inviteCommand(),
    uninvite(),
    disable,
    enable,
    offboardCommand(),
    deleteUserCommand(),
  ]);
}
