import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { keysOf, ttlAfter } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { type AuditEntry, writeAudit } from './record.ts';

const RECORDS_AN_HOUR = 10;
const HOUR = 3600;

/** Each turn can be taken once in any hour. Its value starts with the time at which it was taken. */
type Turns = Partial<Record<`turn${number}`, string>>;

const turnsKey = keysOf<Turns>('grants', 'misses');

/**
 * For what a stranger can cause at will. Of the entries that share a `subject`, at most ten are recorded in any hour,
 * so that nobody can fill the trail. It never throws.
 */
export function auditSparingly(context: Context, subject: string, entry: AuditEntry): Promise<void> {
  return cleanUp(context, 'record a refusal', async (fresh) => {
    if (await takeTurn(fresh, subject)) await writeAudit(fresh, entry);
  });
}

async function takeTurn(context: Context, subject: string): Promise<boolean> {
  // The other items of this kind count wrong passwords, and have no space in their keys.
  const key = turnsKey(`audit ${subject}`);
  const values = {
    mine: `${new Date().toISOString()} ${randomId(6)}`,
    hourAgo: new Date(Date.now() - HOUR * 1000).toISOString(),
    ttl: ttlAfter(epochSeconds() + HOUR),
  };
  const taken = await readItem(context, key);
  for (let number = 0; number < RECORDS_AN_HOUR; number++) {
    const turn = `turn${number}` as const;
    if ((taken?.[turn] ?? '') >= values.hourAgo) continue;
    const condition = `attribute_not_exists(#${turn}) OR #${turn} < :hourAgo OR #${turn} = :mine`;
    if (await update(context, key, { set: [`#${turn} = :mine`, '#ttl = :ttl'], condition, values })) return true;
  }
  return false;
}
