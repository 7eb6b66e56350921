import type { CredentialView } from '../../functions/admin/credential-view.ts';
import type { UserView } from '../../functions/admin/users.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { type AdminApi, orMissing, pathOf } from '../service/admin-api.ts';
import { invite } from '../service/invite.ts';
import type { Fields, Person } from './people.ts';
import type { Column } from './table.ts';

export interface ImportOptions {
  api: AdminApi;
  certificateProfile: string;
  dryRun?: boolean;
  /** Whether invitations are mailed. Absent: where mail can reach the person. */
  send?: boolean;
}

/** What has happened for one row. It is filled in step by step, so it is also true after a failure. */
export interface RowReport {
  line: number;
  userID: string;
  user?: 'created' | 'to create' | 'exists';
  credential?: 'created' | 'to create' | 'exists';
  credentialID?: string;
  invitation?: 'mailed' | 'link' | 'to create' | 'open' | 'not needed';
  url?: string;
  error?: string;
}

type Paced = <Result>(makeKey: () => Promise<Result>) => Promise<Result>;

/** Looks at what is there, and makes only what is missing. So it is safe to repeat at any point. */
export async function importPerson(options: ImportOptions, { fields }: Person, row: RowReport, paced: Paced) {
  const { api, certificateProfile, dryRun } = options;
  const { userID } = fields;
  const found = await orMissing(api.call<UserView>('GET', pathOf('users', userID)));
  if (!found && dryRun) {
    row.user = row.credential = row.invitation = 'to create';
    return;
  }
  const user = found || (await api.call<UserView>('POST', 'users', { json: fields }));
  row.user ??= found ? 'exists' : 'created';
  checkSamePerson(user, fields);

  const held = found ? await api.list<CredentialView>('credentials', { userID }) : [];
  let credential = held.find((each) => each.certificateProfile === certificateProfile);
  if (credential) row.credential ??= 'exists';
  else if (dryRun) row.credential = 'to create';
  else {
    // The list may lag, and a request whose answer was lost may still be running. So the service checks as well.
    const json = { userID, certificateProfile, onlyFirst: true };
    credential = await paced(() => api.call<CredentialView>('POST', 'credentials', { json }));
    row.credential = 'created';
  }
  row.credentialID = credential?.credentialID;

  const canSignIn = user.hasPassword || user.passkeys.length > 0 || user.identities.length > 0;
  const waits = credential ? credential.waitsForOwner && !credential.revocation : await willWait(options);
  if (canSignIn && !waits) row.invitation ??= 'not needed';
  // An invitation of this run whose link was lost on the way is replaced.
  else if (user.invitation && row.invitation !== 'link') row.invitation ??= 'open';
  else if (dryRun) row.invitation = 'to create';
  else {
    if (!(options.send ?? user.email)) row.invitation = 'link';
    row.url = (await invite(api, user, options.send)).url;
    row.invitation = row.url ? 'link' : 'mailed';
  }
}

async function willWait({ api, certificateProfile }: ImportOptions): Promise<boolean> {
  const path = pathOf('certificate-profiles', certificateProfile);
  return (await api.call<{ credential: CredentialView }>('GET', path)).credential.ownerSets !== undefined;
}

/** An import changes no user, and must not give one person's certificate or link to another. */
function checkSamePerson(user: UserView, fields: Fields): void {
  if (user.status !== 'enabled') throw new Refusal('access_denied', 'The user is disabled.', { field: 'status' });
  const column = (Object.keys(fields) as Column[]).find((name) => user[name]?.normalize() !== fields[name]);
  if (!column) return;
  const stored = user[column] ? `the ${column} ${user[column]}` : `no ${column}`;
  const message = `The user exists with ${stored}. Correct the file, or run "user update".`;
  throw new Refusal('access_denied', message, { field: column });
}
