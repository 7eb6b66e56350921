import type { Context } from '../aws/context.ts';
import { invalidParameter } from '../basics/errors.ts';
import { limits } from '../basics/limits.ts';
import { decode } from '../store/items.ts';
import { type Page, type PageRequest, query, readPageToken, writePageToken } from '../store/query.ts';
import { AUDIT_SHARDS, type AuditRecord, auditPartition } from './record.ts';

/** Well under Lambda's 6 MB, which also counts the escaping of the body inside the response. */
const PAGE_CHARACTERS = 1_000_000;

export interface AuditSearch extends PageRequest {
  credentialID?: string;
  /** Both ends are included. */
  from?: Date;
  to?: Date;
}

interface AuditItem {
  sk: string;
  record: AuditRecord;
}

/** Oldest first. Every shard is read from the same place, and the results are merged. */
export async function searchAudit(context: Context, search: AuditSearch): Promise<Page<AuditRecord>> {
  const { credentialID, from, to, maxResults = limits.pageSize } = search;
  if (from && to && from > to) throw invalidParameter('from', 'it is later than to');
  const listName = `audit ${credentialID ?? ''}`;
  const after = await readPageToken(context, listName, search.pageToken);
  // In a sort key, "!" comes before and "~" after everything that can follow.
  const first = [from ? sortable(from) : '0', after ? `${after}!` : '0'].sort()[1] ?? '0';
  const last = `${to ? sortable(to) : ''}~`;
  if (first > last) return { items: [] };

  const shards = await Promise.all(
    Array.from({ length: AUDIT_SHARDS }, (_, shard) =>
      query(
        context,
        'audit',
        {
          condition: `${credentialID ? '#pk = :pk' : '#shard = :shard'} AND #sk BETWEEN :first AND :last`,
          values: { pk: auditPartition(credentialID, shard), shard, first, last },
        },
        { Limit: maxResults + 1, ...(credentialID ? { ConsistentRead: true } : { IndexName: 'timeline' }) },
      ),
    ),
  );
  // A shard with more to read may hold earlier records than the others returned, so the page ends where it stopped.
  const horizon = shards.flatMap(({ LastEvaluatedKey }) => LastEvaluatedKey?.sk?.S ?? []).sort()[0];
  const merged = shards
    .flatMap(({ Items = [] }) => Items.map((attributes) => decode<AuditItem>(attributes)))
    .filter(({ sk }) => horizon === undefined || sk <= horizon)
    .sort((a, b) => (a.sk < b.sk ? -1 : 1));

  const page = takeWhatFits(merged.slice(0, maxResults));
  const hasMore = horizon !== undefined || page.length < merged.length;
  return {
    items: page.map(({ record }) => record),
    nextPageToken: await writePageToken(context, listName, hasMore ? page.at(-1)?.sk : undefined),
  };
}

/** An offset can push a date past the year 9999, which is written with a sign and would sort first. */
function sortable(time: Date): string {
  return time.getUTCFullYear() > 9999 ? '9999-99' : time.toISOString();
}

function takeWhatFits(items: AuditItem[]): AuditItem[] {
  let characters = 0;
  const tooMany = items.findIndex(({ record }, place) => {
    characters += JSON.stringify(record).length;
    return place > 0 && characters > PAGE_CHARACTERS;
  });
  return tooMany < 0 ? items : items.slice(0, tooMany);
}
