import type { Command } from 'commander';
import type { UserView } from '../../../functions/admin/users.ts';
import { byName, type Collection, printMembers, stateOption } from '../declaring/collection.ts';
import { command, withAdmin } from '../declaring/command.ts';

const identitiesOf = ({ identities }: UserView) => identities.map(({ provider, subject }) => `${provider}:${subject}`);

function invitationOf({ invitation, invitationExpiredAt }: UserView): string | undefined {
  if (invitation) return `open until ${invitation.expiresAt ?? 'it expires'}`;
  return invitationExpiredAt && `expired ${invitationExpiredAt}`;
}

export const users: Collection<UserView> = {
  noun: 'user',
  path: 'users',
  columns: {
    USER: (user) => user.userID,
    NAME: (user) => user.name,
    STATUS: (user) => user.status,
    PASSWORD: (user) => user.hasPassword,
    PASSKEYS: (user) => user.passkeys.length,
    IDENTITIES: identitiesOf,
    INVITATION: (user) => invitationOf(user)?.replace(/T.*/, ''),
  },
  details: (user) => ({
    ...user,
    identities: identitiesOf(user),
    passkeys: user.passkeys.map(({ id }) => id),
    invitation: invitationOf(user),
    invitationExpiredAt: undefined,
  }),
};

export function listCommand(): Command {
  const target = command('list', 'List the users by name. "invited" are those who have not finished an invitation');
  target.addOption(stateOption(['enabled', 'disabled', 'invited']));
  return withAdmin<{ state?: string }>(target, async ({ api, options: { state }, show }) => {
    const passes = (user: UserView) => !state || (state === 'invited' ? invitationOf(user) : user.status === state);
    const items = (await api.list<UserView>(users.path))
      .filter(passes)
      .sort(byName((user) => user.name ?? user.userID));
    show(items, () => printMembers(users, items));
  });
}
