import { type Call, request } from './http.ts';
import type { ClientIdentity } from './profile.ts';

/** A request to an OAuth endpoint, in the client's name. */
export function callAsClient<Answer>(url: string, { clientId, clientSecret }: ClientIdentity, call: Call) {
  return request<Answer>(url, { ...call, form: { ...call.form, client_id: clientId, client_secret: clientSecret } });
}

export async function requestToken(baseUrl: string, client: ClientIdentity, call: Call): Promise<string> {
  return (await callAsClient<{ access_token: string }>(`${baseUrl}/oauth2/token`, client, call)).access_token;
}

export function clientToken(baseUrl: string, client: ClientIdentity, scope: string, hints: Call['hints']) {
  return requestToken(baseUrl, client, { form: { grant_type: 'client_credentials', scope }, repeatable: true, hints });
}
