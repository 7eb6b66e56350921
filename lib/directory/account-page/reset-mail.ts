import { setTimeout as sleep } from 'node:timers/promises';
import { findByTypedName } from '../../access/sign-in/typed-name.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { keysOf, ttlAfter } from '../../aws/store/items.ts';
import { modify, update } from '../../aws/store/write.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { RESET_PATH } from '../../basics/page-paths.ts';
import { writeAudit } from '../../records/audit/record.ts';
import { type User, userKey } from '../../records/items/user.ts';
import { mailLink } from '../../records/messages/mail-link.ts';
import { writeToken } from '../../records/tokens/claims.ts';
import { type ResetClaims, recentResets, resetFingerprint } from './password-reset.ts';

/** A link lasts as long as it counts. So when a stranger uses up a person's mails, those in the mailbox still work. */
const LINK_SECONDS = 3600;
const MOST_LINKS = 3;
/** Longer than it takes to send a mail. */
const ANSWER_MILLISECONDS = 2000;
/** Each answer keeps an instance waiting, so a flood must not get many. */
const MOST_ASKS_A_MINUTE = 600;
/** Beyond those each network address has a few of its own, so that a flood does not shut everybody else out. */
const SPARE_ASKS_A_MINUTE = 5;

/**
 * Mails a link if the name is that of a user who can have one. It ends at a fixed time, whatever it found and whether
 * or not the mail has gone, so the caller learns nothing of the user. False if too many people are asking.
 */
export async function askForReset(context: Context, typedName: string): Promise<boolean> {
  const mayAsk =
    (await countAsk(context, 'resets', MOST_ASKS_A_MINUTE)) ||
    (await countAsk(context, `resets from ${context.sourceAddress}`, SPARE_ASKS_A_MINUTE));
  if (!mayAsk) return false;
  // Lambda halts what is unfinished at the answer, so a new instance must not spend the mail's time on its secret.
  await context.secret.keys();
  const answerTime = sleep(ANSWER_MILLISECONDS);
  void cleanUp(context, 'mail a password reset', (fresh) => mailReset(fresh, typedName));
  await answerTime;
  return true;
}

function countAsk(context: Context, counter: string, most: number): Promise<boolean> {
  const now = epochSeconds();
  return update(context, keysOf('grants', 'misses')(`${counter} ${Math.floor(now / 60)}`), {
    set: ['#ttl = :ttl'],
    add: ['#asks :one'],
    condition: 'attribute_not_exists(#asks) OR #asks < :most',
    values: { ttl: ttlAfter(now), one: 1, most },
  });
}

async function mailReset(context: Context, typedName: string): Promise<void> {
  if (typedName.normalize().length > limits.identifierLength) return;
  const { userID } = (await findByTypedName(context, typedName)).user ?? {};
  if (userID === undefined) return;
  const claims: ResetClaims = {
    use: 'password-reset',
    exp: epochSeconds() + LINK_SECONDS,
    id: randomId(),
    user: userID,
  };
  const user = await listLink(context, claims);
  if (!user) return;
  try {
    await writeAudit(context, { event: 'user.reset-sent', userID });
    const url = `${context.settings.baseUrl}${RESET_PATH}?reset=${await writeToken(context, claims)}`;
    await mailLink(context, user, 'reset', url, claims.exp);
  } catch (error) {
    await cleanUp(context, 'withdraw a password reset', (fresh) => unlistLink(fresh, user, claims));
    throw error;
  }
}

/** Returns the record as it was written, whose address is the one that the link lives and dies with. */
async function listLink(context: Context, { user: userID, id, exp }: ResetClaims): Promise<User | undefined> {
  try {
    return await modify(context, userKey(userID), (user) => {
      const recent = recentResets(user);
      const mayHaveOne = user.status === 'enabled' && user.password && user.email && recent.length < MOST_LINKS;
      if (!mayHaveOne) throw new Refusal('conflict', 'The user can have no link');
      return { ...user, passwordResets: [...recent, { fingerprint: resetFingerprint({ user, id }), expiresAt: exp }] };
    });
  } catch (error) {
    if (isRefusal(error, 'conflict')) return undefined;
    throw error;
  }
}

/** A mail that did not go does not count. */
function unlistLink(context: Context, user: User, { id }: ResetClaims) {
  const unsent = resetFingerprint({ user, id });
  return modify(context, userKey(user.userID), (stored) => ({
    ...stored,
    passwordResets: stored.passwordResets?.filter(({ fingerprint }) => fingerprint !== unsent),
  }));
}
