import { authorizeUrl, FormBrowser, returned } from './form-browser.ts';
import { ok } from './http.ts';
import type { startMockProvider } from './mock-provider.ts';
import { REDIRECT_URI, type Signer, type Tenant, unique } from './tenant.ts';

/** Adds the provider, links the user to it, and signs in through it. Returns the provider's id and the tokens. */
export async function signInThrough(
  tenant: Tenant,
  provider: Awaited<ReturnType<typeof startMockProvider>>,
  { client, user }: Pick<Signer, 'client' | 'user'>,
) {
  const { issuer, clientId, clientSecret, subject } = provider;
  const id = unique('idp');
  await ok(tenant.admin('POST', '/identity-providers', { id, name: 'Staff', issuer, clientId, clientSecret }));
  await ok(tenant.admin('PATCH', `/users/${user.userID}`, { identities: [{ provider: id, subject }] }));
  const browser = new FormBrowser();
  const left = await browser.submit(await browser.open(authorizeUrl(tenant, client.clientId, {})), { provider: id });
  const { code } = returned(await browser.open(provider.authorize(left.headers.get('location'))));
  const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
  return { id, ...(await ok(tenant.oauth('/oauth2/token', client, form))) };
}
