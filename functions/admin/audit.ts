import * as z from 'zod';
import { auditEvents } from '../../lib/records/audit/events.ts';
import { csvHeader, toCsvRow, toJsonLine } from '../../lib/records/audit/export.ts';
import { searchAudit as search } from '../../lib/records/audit/search.ts';
import { auditToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference } from '../http/fields.ts';
import { queryString } from '../http/input.ts';
import { Reply } from '../http/reply.ts';
import { pageFields } from './fields.ts';

const formats = {
  jsonl: { type: 'application/x-ndjson', header: '', row: toJsonLine },
  csv: { type: 'text/csv', header: csvHeader, row: toCsvRow },
};

/** A bare date means the whole of that day, in UTC. */
function moment(timeOfDay: string) {
  const complete = (value: unknown) =>
    // A query turns the "+" of an offset into a space.
    typeof value === 'string' ? (value.length === 10 ? `${value}T${timeOfDay}Z` : value.replace(' ', '+')) : value;
  const iso = z.iso.datetime({ offset: true, error: 'use 2026-01-31 or 2026-01-31T09:00:00Z' });
  return z.preprocess(complete, iso).optional();
}

export const searchAudit = endpoint({
  summary: 'Read the audit trail, oldest first. A token with the scope audit will do',
  auth: auditToken,
  input: queryString(
    z.object({
      credentialID: reference.optional(),
      userID: reference.optional(),
      clientId: reference.optional().describe('The client that asked. On an admin change it is the admin.'),
      event: z.enum(auditEvents).optional(),
      from: moment('00:00:00'),
      to: moment('23:59:59.999'),
      format: z.enum(['json', 'jsonl', 'csv']).default('json').describe('Exports page by X-Next-Page-Token.'),
      ...pageFields,
    }),
  ),
  output: z.object({
    records: z.array(z.looseObject({ id: z.string(), time: z.string(), event: z.enum(auditEvents) })),
    nextPageToken: z.string().optional(),
  }),
  produces: Object.values(formats).map(({ type }) => type),
  async handle({ context, input: { format, from, to, ...rest } }) {
    const range = { from: from ? new Date(from) : undefined, to: to ? new Date(to) : undefined };
    const { items, nextPageToken } = await search(context, { ...rest, ...range });
    if (format === 'json') return { records: items.map((record) => ({ ...record })), nextPageToken };
    const { type, header, row } = formats[format];
    const headers = {
      'Content-Type': `${type}; charset=utf-8`,
      ...(nextPageToken && { 'X-Next-Page-Token': nextPageToken }),
    };
    // Only the first page has the header line, so that pages can be joined.
    return new Reply(200, headers, `${rest.pageToken ? '' : header}${items.map(row).join('')}`);
  },
});
