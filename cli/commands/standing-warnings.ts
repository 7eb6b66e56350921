import type { AdminApi } from '../service/admin-api.ts';

/** The collections whose items may carry warnings, each with the member that names an item. */
const collections: Record<string, string> = {
  clients: 'clientId',
  users: 'userID',
  credentials: 'credentialID',
  'identity-providers': 'id',
  authorities: 'id',
  'certificate-profiles': 'id',
};

type Item = Record<string, unknown> & { warnings?: string[] };

/** What the admin API warned of when an item was saved, as far as it still holds. */
export async function standingWarnings(api: AdminApi): Promise<{ collection: string; sentence: string }[]> {
  const lists = Object.entries(collections).map(async ([collection, idMember]) =>
    (await api.list<Item>(collection)).flatMap((item) =>
      (item.warnings ?? []).map((warning) => ({ collection, sentence: `${item[idMember]}: ${warning}` })),
    ),
  );
  return (await Promise.all(lists)).flat();
}
