import { lookAlikeForm } from '../../../lib/basics/spellings.ts';
import type { AdminApi } from '../../service/admin-api.ts';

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
  const lists = Object.entries(collections).map(async ([collection, idMember]) => {
    const items = await api.list<Item>(collection);
    const own = items.flatMap((item) => (item.warnings ?? []).map((warning) => `${item[idMember]}: ${warning}`));
    const ids = items.map((item) => String(item[idMember]));
    return [...own, ...lookAlikeWarnings(ids)].map((sentence) => ({ collection, sentence }));
  });
  return (await Promise.all(lists)).flat();
}

/** Percent-encoding shows a difference that cannot be seen. */
function lookAlikeWarnings(ids: string[]): string[] {
  const firstByForm = new Map(ids.toReversed().map((id) => [lookAlikeForm(id), id]));
  return ids.flatMap((id) => {
    const first = firstByForm.get(lookAlikeForm(id)) ?? id;
    return first === id ? [] : `${id}: Two ids look alike: ${encodeURI(first)} and ${encodeURI(id)}.`;
  });
}
