import { authorizeUrl, FormBrowser } from './form-browser.ts';
import { ok } from './http.ts';
import { startMockProvider } from './mock-provider.ts';
import { newProfile } from './profiles.ts';
import { type Tenant, unique } from './tenant.ts';

/** A provider with `createUsers`, whose one person is no user yet. */
export async function newOpenProvider(tenant: Tenant, profile = { credential: { keySpec: 'ECC_NIST_P256' } }) {
  const provider = await startMockProvider();
  provider.claims = { name: 'Test Signer' };
  const { issuer, clientId, clientSecret } = provider;
  const id = unique('idp');
  const createUsers = { certificateProfile: await newProfile(tenant, profile) };
  await ok(tenant.admin('POST', '/identity-providers', { id, name: id, issuer, clientId, clientSecret, createUsers }));
  const client = await tenant.newClient();

  /** Goes to the provider, and gives the URL that it sends the browser back to. */
  async function leave(start = authorizeUrl(tenant, client.clientId, {})) {
    const browser = new FormBrowser();
    const left = await browser.submit(await browser.open(start), { provider: id });
    return { browser, callback: provider.authorize(left.headers.get('location')) };
  }

  /** Follows every redirect within the service. */
  async function signIn(start?: string) {
    const { browser, callback } = await leave(start);
    let answer = await browser.open(callback);
    while (answer.headers.get('location')?.startsWith(tenant.baseUrl)) {
      answer = await browser.open(answer.headers.get('location'));
    }
    return answer;
  }
  const credentials = async () => (await ok(tenant.admin('GET', `/credentials?userID=${provider.subject}`))).items;
  return { provider, id, client, leave, signIn, credentials };
}
