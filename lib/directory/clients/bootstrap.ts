import { withContext } from '../../aws/runtime/context.ts';
import type { Service } from '../../aws/runtime/service.ts';
import { readItem } from '../../aws/store/read.ts';
import { randomId } from '../../basics/encoding.ts';
import { clientKey } from '../../records/items/client.ts';
import { actingAs } from '../editing/actor.ts';
import { createClient, updateClient } from './clients.ts';

/** Sent by invoking the enrolment function directly, which IAM guards and no HTTP request can imitate. */
export interface BootstrapEvent {
  action: 'bootstrap';
  clientId: string;
}

export interface BootstrapResult {
  clientId: string;
  clientSecret: string;
  /** Whether the client existed, and has now lost its old secret and tokens. */
  recovered: boolean;
}

/** Makes an admin client, or gives one that exists a new secret. */
export function bootstrap(service: Service, requestId: string, clientId: string): Promise<BootstrapResult> {
  return withContext(service, requestId, async (plain) => {
    const context = actingAs(plain, { role: 'admin', clientId: 'bootstrap' });
    const existing = await readItem(context, clientKey(clientId));
    if (existing && !existing.scopes?.includes('admin')) {
      throw new Error(`The client ${clientId} exists and is not an admin client. Choose another id.`);
    }
    const clientSecret = randomId(32);
    const authorizedGrantTypes = [
      ...new Set([...(existing?.authorizedGrantTypes ?? []), 'client_credentials' as const]),
    ];
    const fields = { clientSecret, authorizedGrantTypes, status: 'enabled' as const };
    if (existing) await updateClient(context, clientId, { ...fields, jwks: null, public: false });
    else await createClient(context, { ...fields, clientId, accessTokenValidity: 3600, scopes: ['admin'] });
    return { clientId, clientSecret, recovered: existing !== undefined };
  });
}
