import { Authenticator, type Ceremony } from './authenticator.ts';
import { OID, type TestDocument } from './documents.ts';
import { authorizeUrl, FormBrowser, returned } from './form-browser.ts';
import { type Answer, ok } from './http.ts';
import { REDIRECT_URI, type Tenant } from './tenant.ts';

type Members = Record<string, unknown>;

export const passkeysPath = (userID: string) => `/users/${encodeURIComponent(userID)}/passkeys`;

export async function invitationUrl(tenant: Tenant, userID: string): Promise<string> {
  return (await ok(tenant.admin('POST', `/users/${encodeURIComponent(userID)}/passkey-invitation`))).url;
}

/** The ceremony that a page's passkey button starts. */
export function ceremonyOf(tenant: Tenant, page: Answer): Ceremony {
  const challenge = /data-options="[^"]*?challenge&#34;:&#34;([\w-]+)/.exec(page.text)?.[1];
  if (!challenge) throw new Error(`Expected a passkey button, got ${page.status}: ${page.headers.get('location')}`);
  return { challenge, origin: new URL(tenant.baseUrl).origin };
}

export function postRegistration(tenant: Tenant, page: Answer, device: Authenticator, changes?: Partial<Ceremony>) {
  const passkey_response = JSON.stringify(device.create({ ...ceremonyOf(tenant, page), ...changes }));
  return new FormBrowser().submit(page, { passkey: 1, passkey_response });
}

/** The boxes on an invitation's page that remove old passkeys, as ticked. */
export function removalBoxes(page: Answer) {
  return [...page.text.matchAll(/type="checkbox" name="([^"]+)"/g)].map(([, name]) => ({ [name]: 'on' }));
}

/** Whether the passkey opens the account pages. */
export async function signsInWith(tenant: Tenant, device: Authenticator) {
  const browser = new FormBrowser();
  const page = await browser.open(`${tenant.baseUrl}/account`);
  const passkey_response = JSON.stringify(device.get(ceremonyOf(tenant, page)));
  return (await browser.submit(page, { passkey_response })).status === 303;
}

export async function registerPasskey(tenant: Tenant, userID: string, device = new Authenticator()) {
  const page = await new FormBrowser().open(await invitationUrl(tenant, userID));
  const { text } = await postRegistration(tenant, page, device);
  if (!text.includes('Your passkey is ready')) throw new Error(`The passkey was not registered: ${text.slice(-600)}`);
  return device;
}

/** A signer whose credential only their passkey can approve. */
export async function newPasskeySigner(tenant: Tenant, fields: Members = {}, device = new Authenticator()) {
  const signer = await tenant.newSigner({ authMode: 'oauth2code', passkey: true, ...fields });
  const { client, user, credentialID } = signer;
  await registerPasskey(tenant, user.userID, device);
  const browser = new FormBrowser();

  const askFor = (documents: Pick<TestDocument, 'hash'>[], labels: string[] = []) => {
    const documentDigests = documents.map(({ hash }, place) => ({ hash, label: labels[place] }));
    const details = { type: 'credential', credentialID, documentDigests, hashAlgorithmOID: OID.sha256 };
    return { authorization_details: JSON.stringify([details]) };
  };
  const approvalPage = (query: Members, path?: string) =>
    browser.signIn(authorizeUrl(tenant, client.clientId, query, path), user);
  const assertionFor = (page: Answer, changes?: Partial<Ceremony>, by = device) =>
    JSON.stringify(by.get({ ...ceremonyOf(tenant, page), ...changes }));
  const post = (page: Answer, passkey_response?: string, more?: Members) =>
    browser.submit(page, { decision: 'approve', passkey_response, ...more });

  async function redeem(answer: Answer, tokenPath = '/oauth2/token'): Promise<string> {
    const form = { grant_type: 'authorization_code', code: returned(answer).code, redirect_uri: REDIRECT_URI };
    return (await ok(tenant.oauth(tokenPath, client, form))).access_token;
  }

  /** The whole approval. Returns the SAD. */
  async function approve(query: Members, authorizePath?: string, tokenPath?: string) {
    const page = await approvalPage(query, authorizePath);
    return redeem(await post(page, assertionFor(page)), tokenPath);
  }

  const lastSigned = async () => (await tenant.audit({ credentialID })).findLast(({ event }) => event === 'signed');
  return { ...signer, device, browser, askFor, approvalPage, assertionFor, post, redeem, approve, lastSigned };
}
