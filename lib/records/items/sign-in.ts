import type { Settings } from '../../aws/runtime/settings.ts';
import type { Key } from '../../aws/store/items.ts';
import type { Snapshot } from '../../aws/store/read.ts';
import { providerKey } from './provider.ts';
import { userKey } from './user.ts';

const PROVIDER_PREFIX = 'provider:';

/** That somebody signed in, and how. Sessions, open forms and grants all carry it. */
export interface SignIn {
  userID: string;
  /** The user's `signInEpoch` at the time. */
  signInEpoch: string;
  /** `password`, `passkey` or `provider:<id>`. */
  method: string;
  /** The provider's `epoch` at the time. */
  providerEpoch?: string;
}

/** The grants of the first release do not say how their user signed in. */
export type StoredSignIn = Omit<SignIn, 'method'> & { method?: string };

export const providerMethod = (id: string) => `${PROVIDER_PREFIX}${id}`;

export function providerOf({ method }: StoredSignIn): string | undefined {
  return method?.startsWith(PROVIDER_PREFIX) ? method.slice(PROVIDER_PREFIX.length) : undefined;
}

export function itemsBehind(signIn: StoredSignIn): Key[] {
  const provider = providerOf(signIn);
  return [userKey(signIn.userID), ...(provider === undefined ? [] : [providerKey(provider)])];
}

/** The one rule for whether a sign-in still counts. The snapshot must hold the `itemsBehind` it. */
export function whySignInEnded(settings: Settings, snapshot: Snapshot, signIn: StoredSignIn): string | undefined {
  const user = snapshot.get(userKey(signIn.userID));
  if (user?.status !== 'enabled') return 'its user was disabled or deleted';
  if (user.signInEpoch !== signIn.signInEpoch) return "the user's sign-ins were ended";
  if (signIn.method === 'password' && !settings.passwordSignIn) return 'password sign-in is turned off';
  const id = providerOf(signIn);
  if (id === undefined) return undefined;
  const provider = snapshot.get(providerKey(id));
  const isSameProvider = provider?.status === 'enabled' && provider.epoch === signIn.providerEpoch;
  return isSameProvider ? undefined : 'its identity provider was disabled, deleted or replaced';
}
