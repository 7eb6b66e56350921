import { type Hints, request } from './http.ts';
import type { ClientIdentity } from './profile.ts';

export async function clientToken(baseUrl: string, client: ClientIdentity, scope: string, hints: Hints) {
  const form = {
    grant_type: 'client_credentials',
    scope,
    client_id: client.clientId,
    client_secret: client.clientSecret,
  };
  const call = { form, repeatable: true, hints };
  return (await request<{ access_token: string }>(`${baseUrl}/oauth2/token`, call)).access_token;
}
