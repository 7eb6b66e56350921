import { createHmac } from 'node:crypto';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { type Key, keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { equivalentSpellings, lookAlikeForm } from '../../basics/spellings.ts';
import { auditRefusal } from '../../records/audit/record.ts';
import type { User } from '../../records/items/user.ts';
import { matchesPassword } from './password-hash.ts';
import { findByTypedName } from './typed-name.ts';

const FREE_GUESSES = 5;
const FIRST_DELAY_SECONDS = 5;
const LONGEST_DELAY_SECONDS = 900;
const FORGOTTEN_AFTER_SECONDS = 86_400;

/** Wrong guesses in a row. Unknown names are counted too, so that the delay does not tell who has an account. */
interface Misses {
  misses?: Set<string>;
  lastMissAt?: number;
  /** Stands for the password that was missed, and the user's status then. */
  against?: string;
}

/** A count of misses, as one guess found it. */
interface Counter {
  key: Key<Misses>;
  against: string;
  seen?: Misses;
}

const missesKey = keysOf<Misses>('grants', 'misses');

export async function signInWithPassword(
  context: Context,
  clientId: string | undefined,
  typedID: string,
  password: string,
  attemptId = randomId(6),
) {
  if (!context.settings.passwordSignIn) throw new Refusal('login_failed', 'Password sign-in is turned off');
  if (typedID.normalize().length > limits.identifierLength || password.length > limits.secretLength)
    throw wrongPassword();
  // People type passwords into the name field, so the name is stored only under a keyed hash.
  const { names } = await context.secret.keys();
  const keyFor = (name: string) => missesKey(createHmac('sha256', names).update(name).digest('base64url'));
  const foldedKey = keyFor(lookAlikeForm(typedID));
  // No folded name has capitals, so none has such a key.
  const exactKey = (id: string) => keyFor(`ID ${id}`);
  const keys = [foldedKey, ...equivalentSpellings(typedID).map(exactKey)];
  const { user, alike, needsExactName, snapshot } = await findByTypedName(context, typedID, keys);
  const userID = user?.userID ?? typedID;
  const counterAt = (key: Key<Misses>, users: User[]) => openCounter(context, key, snapshot.get(key), users);
  // Every spelling counts under the folded name, so the delay does not tell which are users. But a sign-in of any
  // look-alike clears that count, so each of them has one of their own too.
  const folded = await counterAt(foldedKey, alike);
  const counters = user && needsExactName ? [await counterAt(exactKey(userID), [user]), folded] : [folded];
  for (const { seen } of counters) if (secondsToWait(seen) > 0) throw delayed(seen);

  const isRight = (await matchesPassword(context, userID, user?.password, password)) && user?.status === 'enabled';
  const countGuess = (counter: Counter) => recordGuess(context, counter, { isRight, id: attemptId });
  // Of parallel guesses, those that come too late must all look alike: by their answer, calls and audit records.
  for (const counter of counters) if (!(await countGuess(counter))) throw delayed(await readItem(context, counter.key));
  if (isRight) return user satisfies User;
  // Only guesses at real users are recorded, and their delay limits how many. For any other name the write above is
  // repeated, so that the response time does not reveal whether the user exists.
  if (user) await auditRefusal(context, { operation: 'sign-in', method: 'password', clientId, userID }, 'login_failed');
  else await cleanUp(context, 'record a refusal', () => countGuess(folded));
  throw wrongPassword();
}

/** Guesses at an earlier password, or at a user who was disabled or not yet made, delay nobody. */
async function openCounter(
  context: Context,
  key: Key<Misses>,
  stored: Misses | undefined,
  users: User[],
): Promise<Counter> {
  const against = fingerprint(users.map(({ status, password }) => `${status} ${password}`).join());
  if (!stored?.misses || (stored.against ?? against) === against) return { key, against, seen: stored };
  const values = { against, earlier: stored.against };
  await update(context, key, {
    set: ['#against = :against'],
    remove: ['#misses'],
    condition: '#against = :earlier',
    values,
  });
  return { key, against };
}

/** The caller learns the result only if this write succeeds. So after a delay, one of many parallel guesses counts. */
function recordGuess(
  context: Context,
  { key, against, seen }: Counter,
  { isRight, id }: { isRight: boolean; id: string },
) {
  const now = epochSeconds();
  const hasTurn = 'attribute_not_exists(#misses) OR size(#misses) < :free OR size(#misses) = :seen';
  const values = { id, ids: new Set([id]), now, ttl: now + FORGOTTEN_AFTER_SECONDS, free: FREE_GUESSES };
  return update(context, key, {
    ...(isRight
      ? { set: ['#ttl = :ttl'], remove: ['#misses'], condition: hasTurn }
      : {
          set: ['#ttl = :ttl', '#lastMissAt = :now', '#against = :against'],
          add: ['#misses :ids'],
          condition: `${hasTurn} OR contains(#misses, :id)`,
        }),
    values: { ...values, against, seen: seen?.misses?.size ?? 0 },
  });
}

function secondsToWait({ misses, lastMissAt = 0 }: Misses = {}): number {
  const beyondFree = (misses?.size ?? 0) - FREE_GUESSES;
  if (beyondFree < 0) return 0;
  return lastMissAt + Math.min(LONGEST_DELAY_SECONDS, FIRST_DELAY_SECONDS * 2 ** beyondFree) - epochSeconds();
}

function delayed(misses: Misses | undefined): Refusal {
  const retryAfterSeconds = Math.max(1, secondsToWait(misses));
  const message = `Too many wrong passwords. Try again in ${retryAfterSeconds} s`;
  return new Refusal('login_delayed', message, { retryAfterSeconds });
}

function wrongPassword(): Refusal {
  return new Refusal('login_failed', 'The user name or the password is wrong');
}
