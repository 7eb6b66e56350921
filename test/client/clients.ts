import { type ClientOptions, CscClient } from '../../client/index.ts';
import type { Signer, Tenant } from '../support/tenant.ts';

/** The library, as the application of this signer would set it up. */
export function clientOf({ baseUrl }: Tenant, { client, user }: Signer, more: Partial<ClientOptions> = {}) {
  const { clientId, clientSecret } = client;
  return new CscClient({ baseUrl, clientId, clientSecret, userID: user.userID, ...more });
}
