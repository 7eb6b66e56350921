import { FormBrowser } from './form-browser.ts';
import { ok } from './http.ts';
import { messagesTo } from './outbox.ts';
import { invite, OWN_PASSWORD, OWN_PIN, recoveryCodeOn, twice } from './owners.ts';
import { newProfile } from './profiles.ts';
import { type Tenant, unique } from './tenant.ts';

export const credentialsOf = async (tenant: Tenant, userID: string) =>
  (await ok(tenant.admin('GET', `/credentials?userID=${userID}`))).items;

export async function followInvitation(url: string) {
  const browser = new FormBrowser();
  const factors = await browser.submit(await browser.open(url), twice('password', OWN_PASSWORD));
  if (!recoveryCodeOn(await browser.submit(factors, twice('pin', OWN_PIN)))) throw new Error('The set-up failed');
}

export async function lastInvitationTo(tenant: Tenant, email: string) {
  const links = (await messagesTo(tenant, email)).flatMap((text) => /http\S+\/invitation\S+/.exec(text) ?? []);
  return links.at(-1);
}

/** Somebody with a credential of the built-in CA, which they have set up unless `isInvited`. */
export async function newEmployee(
  tenant: Tenant,
  { name = 'Test Before', isInvited = false, profile = {}, ...fields } = {},
) {
  const defaults = { keySpec: 'ECC_NIST_P256', ownerSets: ['pin'] };
  const certificateProfile = await newProfile(tenant, { credential: defaults, ...profile });
  const email = `${unique('mail')}@example.com`;
  const { userID } = await tenant.newUser({ name, email, password: undefined });
  const credential = await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile, ...fields }));
  const url = await invite(tenant, userID);
  if (!isInvited) await followInvitation(url);
  return { userID, email, certificateProfile, credential };
}
