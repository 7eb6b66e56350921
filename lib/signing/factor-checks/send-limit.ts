import type { Context } from '../../aws/runtime/context.ts';
import { keysOf, ttlAfter } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { User } from '../../records/items/user.ts';

export const MOST_CODES = 10;
const PERIOD_SECONDS = 900;

/** The codes sent to one user, for all their credentials. A period begins with its first code. */
interface Sends {
  /** A set of random ids, so that a repeated write counts once. */
  sends?: Set<string>;
  periodEndsAt: number;
}

const sendsKey = ({ epoch }: User) => keysOf<Sends>('grants', 'guard')(`sends ${epoch}`);

export async function countSend(context: Context, user: User, id: string): Promise<void> {
  const key = sendsKey(user);
  const now = epochSeconds();
  const endsAt = now + PERIOD_SECONDS;
  const values = { id, ids: new Set([id]), now, endsAt, ttl: ttlAfter(endsAt), most: MOST_CODES };
  const beganPeriod = await update(context, key, {
    set: ['#sends = :ids', '#periodEndsAt = :endsAt', '#ttl = :ttl'],
    condition: 'attribute_not_exists(#periodEndsAt) OR #periodEndsAt <= :now',
    values,
  });
  if (beganPeriod) return;
  const hadRoom = await update(context, key, {
    add: ['#sends :ids'],
    condition: 'attribute_not_exists(#sends) OR size(#sends) < :most OR contains(#sends, :id)',
    values,
  });
  if (hadRoom) return;
  const retryAfterSeconds = Math.max(1, ((await readItem(context, key))?.periodEndsAt ?? now) - now);
  const message = `The user was sent ${MOST_CODES} codes in a short time. Try again in ${retryAfterSeconds} s`;
  throw new Refusal('too_many_codes', message, { retryAfterSeconds });
}

export async function uncountSend(context: Context, user: User, id: string): Promise<void> {
  await update(context, sendsKey(user), { delete: ['#sends :ids'], values: { ids: new Set([id]) } });
}
