import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { fingerprint } from '../../basics/encoding.ts';
import type { Passkey, User } from '../../records/items/user.ts';

// The authorization function sees most uses and cannot write the directory, so they are kept beside the guess counters.
// They only help a person to tell passkeys apart, and nothing is decided by them.

export type UsedPasskey = Passkey & { lastUsedAt?: string };

const lastUseKey = ({ epoch }: User, publicKey: string) =>
  keysOf<{ at: string }>('grants', 'guard')(`passkey ${epoch} ${fingerprint(publicKey)}`);

/** It never throws, because the passkey has done its work either way. */
export function recordPasskeyUse(context: Context, user: User, publicKey: string): Promise<void> {
  return cleanUp(context, "record a passkey's use", (fresh) =>
    update(fresh, lastUseKey(user, publicKey), { set: ['#at = :now'], values: { now: new Date().toISOString() } }),
  );
}

export async function passkeysWithLastUse(context: Context, user: User): Promise<UsedPasskey[]> {
  const keys = user.passkeys.map(({ publicKey }) => lastUseKey(user, publicKey));
  const snapshot = await readSnapshot(context, keys);
  return user.passkeys.map((passkey, place) => ({ ...passkey, lastUsedAt: snapshot.get(keys[place])?.at }));
}
