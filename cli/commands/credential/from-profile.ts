import type { Command } from 'commander';
import type { ProfileView } from '../../../functions/admin/profiles.ts';
import { type AdminApi, pathOf } from '../../service/admin-api.ts';
import type { PolicyOptions } from './policy.ts';

export async function readProfile(api: AdminApi, id: string | undefined): Promise<ProfileView | undefined> {
  return id === undefined ? undefined : api.call('GET', pathOf('certificate-profiles', id));
}

/** The profile's defaults take the place of the command's own. No PIN is asked for if the profile has a factor. */
export function withProfileDefaults<Options extends PolicyOptions>(
  command: Command,
  options: Options,
  { credential: { authMode, ownerSets, hasPin, passkey } }: ProfileView,
): Options {
  const typed = Object.entries(options).filter(([name]) => command.getOptionValueSource(name) !== 'default');
  return { authMode, ownerSets, pin: !hasPin && !passkey, ...Object.fromEntries(typed) } as Options;
}
