import type { Context } from '../../aws/runtime/context.ts';
import { type Page, type PageRequest, readPageToken, writePageToken } from '../../aws/store/query.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import type { AuditEvent } from './events.ts';
import type { AuditRecord } from './record.ts';
import { justAfter, type PlacedRecord, readShards } from './shards.ts';

/** Well under Lambda's 6 MB, which also counts the escaping of the body inside the response. */
const PAGE_CHARACTERS = 1_000_000;
/** How long a search looks for more matches. After that the page comes back short, with a token to go on. */
const SEARCH_MILLISECONDS = 10_000;
/** More than the 1 MB at which DynamoDB ends a read by itself. */
const LONGEST_READ = 10_000;

export interface AuditSearch extends PageRequest {
  credentialID?: string;
  userID?: string;
  clientId?: string;
  event?: AuditEvent;
  /** Both ends are included. */
  from?: Date;
  to?: Date;
}

/**
 * Oldest first. Only the credential and the time are keys. DynamoDB tests the other filters on each record in that
 * range: an index for them would raise the price of every signature, and would lack the records from before it.
 */
export async function searchAudit(context: Context, search: AuditSearch): Promise<Page<AuditRecord>> {
  const { credentialID, userID, clientId, event, from, to, maxResults = limits.pageSize } = search;
  if (from && to && from > to) throw invalidParameter('from', 'it is later than to');
  const matching = { userID, clientId, event };
  const listName = `audit ${credentialID ?? ''}${userID || clientId || event ? JSON.stringify(matching) : ''}`;
  const after = await readPageToken(context, listName, search.pageToken);
  let first = [from ? sortable(from) : '0', after ? justAfter(after) : '0'].sort()[1] ?? '0';
  const last = `${to ? sortable(to) : ''}~`;
  if (first > last) return { items: [] };

  // It reads on until the page is full, because few clients ask for more after an empty page.
  const found: PlacedRecord[] = [];
  for (let limit = maxResults + 1; ; limit = Math.min(limit * 8, LONGEST_READ)) {
    const { items, horizon } = await readShards(context, { first, last, limit, credentialID, matching });
    found.push(...items);
    const page = takeWhatFits(found.slice(0, maxResults));
    const isFull = page.length < found.length;
    if (isFull || horizon === undefined || performance.now() - context.startedAt > SEARCH_MILLISECONDS) {
      const nextPageToken = await writePageToken(context, listName, isFull ? page.at(-1)?.sk : horizon);
      return { items: page.map(({ record }) => record), nextPageToken };
    }
    first = justAfter(horizon);
  }
}

/** An offset can push a date past the year 9999, which is written with a sign and would sort first. */
function sortable(time: Date): string {
  return time.getUTCFullYear() > 9999 ? '9999-99' : time.toISOString();
}

function takeWhatFits(items: PlacedRecord[]): PlacedRecord[] {
  let characters = 0;
  const tooMany = items.findIndex(({ record }, place) => {
    characters += JSON.stringify(record).length;
    return place > 0 && characters > PAGE_CHARACTERS;
  });
  return tooMany < 0 ? items : items.slice(0, tooMany);
}
