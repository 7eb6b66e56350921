import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { duration } from '../../input/options.ts';
import { byName, printMembers, stateOption } from '../declaring/collection.ts';
import { command, examples, withAdmin } from '../declaring/command.ts';
import { credentialStates, credentials, stateOf } from './view.ts';

interface Filters {
  user?: string;
  state?: string;
  expiresWithin?: number;
}

export function listCommand(): Command {
  const target = command('list', "List the credentials, by their users' names")
    .option('--user <id>', "only this user's")
    .addOption(stateOption(credentialStates))
    .option(
      '--expires-within <time>',
      'only those whose valid certificate ends within this time, such as 30d',
      duration,
    )
    .addHelpText('after', examples('credential list --state waits-for-owner', 'credential list --expires-within 30d'));
  return withAdmin<Filters>(target, async ({ api, options, show }) => {
    const all = await api.list<CredentialView>(credentials.path, { userID: options.user });
    const items = all.filter((each) => passes(each, options)).sort(byName((each) => each.userName ?? each.userID));
    show(items, () => printMembers(credentials, items));
  });
}

function passes(credential: CredentialView, { state, expiresWithin }: Filters): boolean {
  const certificate = credential.keyOnDemand ? undefined : credential.certificate;
  if (state && stateOf(credential) !== state) return false;
  if (expiresWithin === undefined) return true;
  return certificate?.status === 'valid' && Date.parse(certificate.validTo) <= Date.now() + expiresWithin * 1000;
}
