import type { Context } from '../../aws/runtime/context.ts';
import { type Page, query, readPageToken, writePageToken } from '../../aws/store/query.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { limits } from '../../basics/limits.ts';
import { labelsOf } from '../../records/audit/labels.ts';
import { newestFirst } from '../../records/audit/newest-first.ts';
import type { AuditRecord } from '../../records/audit/record.ts';
import { clientKey } from '../../records/items/client.ts';
import type { User } from '../../records/items/user.ts';

const ENTRIES_ON_A_PAGE = 20;
/** Bounds the work for one page, however many refusals lie between the signatures. */
const MOST_RECORDS = 2000;
/** A `failed` record follows the record that it names within one request. */
const REQUEST_MILLISECONDS = 30_000;

/** One signing request, as its owner sees it. */
export interface HistoryEntry {
  time: string;
  application: string;
  count: number;
  /** What the application called the documents when the owner approved them. */
  labels: string[];
  description?: string;
}

/** What was signed in a user's name, newest first. */
export async function signingHistory(context: Context, user: User, pageToken?: string): Promise<Page<HistoryEntry>> {
  const listName = `history ${user.epoch}`;
  const before = await readPageToken(context, listName, pageToken);
  const { signed, approvals, endedAt } = await readPage(context, await credentialIDsOf(context, user), before);
  const own = signed.filter(({ userID }) => userID === user.userID);
  const clients = await readSnapshot(
    context,
    own.map(({ clientId = '' }) => clientKey(clientId)),
  );
  const items = own.map((record) => {
    const { time, clientId = '', hashes = [], approvalId } = record;
    const approval = approvals.get(approvalId);
    const application = clients.get(clientKey(clientId))?.name ?? clientId;
    return {
      time,
      application,
      count: hashes.length,
      labels: labelsOf(record, approval),
      description: approval?.description,
    };
  });
  return { items, nextPageToken: await writePageToken(context, listName, endedAt) };
}

/** From the index alone, so that the audit function need not be allowed to read a credential's secrets. */
async function credentialIDsOf(context: Context, { epoch, formerCredentials = [] }: User): Promise<string[]> {
  const { Items = [] } = await query(
    context,
    'directory',
    { condition: '#owner = :epoch', values: { epoch } },
    { IndexName: 'byOwner', Limit: limits.unpagedList, ScanIndexForward: false },
  );
  return [...new Set([...Items.map(({ pk }) => pk?.S?.replace('credential#', '') ?? ''), ...formerCredentials])];
}

/** Reads from a little after the page, for failures, to a little before it, for the approvals with their labels. */
async function readPage(context: Context, credentialIDs: string[], before: string | undefined) {
  const { sadExtended, approval } = context.settings.lifetimes;
  const signed: AuditRecord[] = [];
  const approvals = new Map<string | undefined, AuditRecord>();
  const failed = new Set<string | undefined>();
  const lacksApproval = (time: string) =>
    signed.some((each) => !approvals.has(each.approvalId) && each.time < later(time, (sadExtended + approval) * 1000));
  const start = before && later(before.slice(0, before.indexOf('#')), REQUEST_MILLISECONDS);
  let last = before;
  let hasMore = false;
  let read = 0;

  for await (const { sk, record } of newestFirst(context, credentialIDs, start)) {
    if (record.event === 'failed') failed.add(record.failedRecord);
    if (record.event === 'authorized') approvals.set(record.approvalId, record);
    if (before !== undefined && sk >= before) continue;
    const isSignature = record.event === 'signed' && !failed.has(record.id);
    if (isSignature && signed.length === ENTRIES_ON_A_PAGE) hasMore = true;
    else if (isSignature) signed.push(record);
    if (!hasMore) last = sk;
    if (++read === MOST_RECORDS) return { signed, approvals, endedAt: last };
    if (hasMore && !lacksApproval(record.time)) break;
  }
  return { signed, approvals, endedAt: hasMore ? last : undefined };
}

function later(time: string, milliseconds: number): string {
  return new Date(Date.parse(time) + milliseconds).toISOString();
}
