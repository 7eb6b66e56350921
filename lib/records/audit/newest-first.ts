import type { Context } from '../../aws/runtime/context.ts';
import { decode } from '../../aws/store/items.ts';
import { query } from '../../aws/store/query.ts';
import { AUDIT_SHARDS, auditPartition } from './record.ts';
import type { PlacedRecord } from './shards.ts';

const RECORDS_IN_A_READ = 25;

/** What has been read of one partition and not yet handed out. `next` is absent once it has no more. */
interface Reader {
  pk: string;
  buffered: PlacedRecord[];
  next?: string;
}

/** The records of some credentials, merged from all their shards. It reads only as far as it is asked. */
export async function* newestFirst(
  context: Context,
  credentialIDs: string[],
  before = '~',
): AsyncGenerator<PlacedRecord> {
  const readers = credentialIDs.flatMap((id) =>
    Array.from(
      { length: AUDIT_SHARDS },
      (_, shard): Reader => ({ pk: auditPartition(id, shard), buffered: [], next: before }),
    ),
  );
  const placeOf = ({ buffered }: Reader) => buffered[0]?.sk ?? '';
  while (readers.length > 0) {
    await Promise.all(readers.map((reader) => refill(context, reader)));
    const newest = readers.reduce((a, b) => (placeOf(a) > placeOf(b) ? a : b)).buffered.shift();
    if (!newest) return;
    yield newest;
  }
}

async function refill(context: Context, reader: Reader): Promise<void> {
  if (reader.buffered.length > 0 || reader.next === undefined) return;
  const { Items = [], LastEvaluatedKey } = await query(
    context,
    'audit',
    { condition: '#pk = :pk AND #sk < :before', values: { pk: reader.pk, before: reader.next } },
    { Limit: RECORDS_IN_A_READ, ScanIndexForward: false, ConsistentRead: true },
  );
  reader.buffered = Items.map((attributes) => decode<PlacedRecord>(attributes));
  reader.next = LastEvaluatedKey?.sk?.S;
}
