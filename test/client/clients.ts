import { type ClientOptions, CscClient } from '../../client/index.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { REDIRECT_URI, type Signer, type Tenant } from '../support/tenant.ts';

/** The library, as the application of this signer would set it up. */
export function clientOf({ baseUrl }: Tenant, { client, user }: Signer, more: Partial<ClientOptions> = {}) {
  const { clientId, clientSecret } = client;
  return new CscClient({ baseUrl, clientId, clientSecret, userID: user.userID, ...more });
}

/** Approves at this address, and gives the one that the browser returns to. */
export async function callbackFrom(
  url: string,
  { user, pin }: Signer,
  browser = new FormBrowser(),
  decision = 'approve',
) {
  return (await browser.approve(url, user, { pin, decision })).headers.get('location');
}

/** `beginSigning` and `finishSigning`, each by a client of its own. */
export async function signInTwoSteps(tenant: Tenant, signer: Signer, documents, options, browser?: FormBrowser) {
  const csc = () => clientOf(tenant, signer, { redirectUri: REDIRECT_URI });
  const { url, pending } = await csc().beginSigning(documents, options);
  return csc().finishSigning(pending, await callbackFrom(url, signer, browser), documents);
}
