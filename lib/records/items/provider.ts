import type { Context } from '../../aws/runtime/context.ts';
import type { Settings } from '../../aws/runtime/settings.ts';
import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import { listDirectory } from '../../aws/store/query.ts';
import { isLoopback } from '../../basics/loopback.ts';
import type { Status } from './client.ts';

export const secretMethods = ['client_secret_basic', 'client_secret_post'] as const;

/** An outside OpenID Connect provider that users may sign in with. */
export interface Provider {
  collection: 'provider';
  id: string;
  /** Random, and renewed to end the sign-ins made through it. One that the first release stored has none until then. */
  epoch?: string;
  status: Status;
  name: string;
  issuer: string;
  /** Where its metadata is, if not under the issuer. */
  discoveryUrl?: string;
  clientId: string;
  clientSecret: Sealed;
  /** How the secret is sent. Absent: as its metadata suggests. */
  tokenEndpointAuthMethod?: (typeof secretMethods)[number];
  /** The claim whose value a user's `identities` give as `subject`. */
  userClaim: string;
  /** Somebody who signs in and is no user yet becomes one, with a credential of this profile. */
  createUsers?: { certificateProfile: string };
  createdAt: string;
}

export const providerKey = keysOf<Provider>('directory', 'provider');

export const providerSecretPlace = (id: string) => `provider secret ${id}`;

/** Each provider has its own, so that one cannot pass its answer off as another's (RFC 9700, 4.4.2.2). */
export function providerRedirectUri({ baseUrl }: Settings, id: string): string {
  return `${baseUrl}/oauth2/providers/${id}/callback`;
}

export async function enabledProviders(context: Context): Promise<Provider[]> {
  const { items } = await listDirectory<Provider>(context, 'byCollection', 'provider', {});
  return items.filter(({ status }) => status === 'enabled');
}

export function isAllowedProviderUrl({ allowLoopbackProviders }: Settings, url: URL): boolean {
  return url.protocol === 'https:' || (allowLoopbackProviders && url.protocol === 'http:' && isLoopback(url));
}
