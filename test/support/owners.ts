import { URI } from 'otpauth';
import { FormBrowser, unescapeHtml } from './form-browser.ts';
import { type Answer, ok } from './http.ts';
import { type Tenant, unique } from './tenant.ts';

type Members = Record<string, unknown>;

export const OWN_PASSWORD = 'a few unrelated words';
export const OWN_PIN = '738104';

export const twice = (name: string, value: string) => ({ [name]: value, [`${name}_repeat`]: value });
export const recoveryCodeOn = (page: Answer) => /id="recovery-code"[^>]*>([^<]+)/.exec(page.text)?.[1];
export const seedOn = (page: Answer) => unescapeHtml(/href="(otpauth:[^"]+)"/.exec(page.text)?.[1] ?? '');
export const problemOn = (page: Answer) =>
  unescapeHtml(/id="problem"[^>]*>.*?<\/svg>(?:<p>)?([^<]+)/s.exec(page.text)?.[1] ?? '');

/** The code of now, or of so many seconds from now. */
export const codeOf = (seed: string, seconds = 0) =>
  URI.parse(seed).generate({ timestamp: Date.now() + seconds * 1000 });

export async function invite(tenant: Tenant, userID: string): Promise<string> {
  return (await ok(tenant.admin('POST', `/users/${encodeURIComponent(userID)}/invitation`))).url;
}

/** The part of a page that starts at the form with these hidden values, for `FormBrowser.submit`. */
export function formWith(page: Answer, ...values: string[]): Answer {
  const text = page.text
    .match(/<form .*?<\/form>/gs)
    ?.find((form) => values.every((value) => form.includes(`value="${value}"`)));
  if (!text) throw new Error(`Expected a form with ${values}, got ${page.status}`);
  return { ...page, text };
}

/** Signs in to the account pages in a browser of its own. */
export async function openAccount(tenant: Tenant, userID: string, password = OWN_PASSWORD) {
  const browser = new FormBrowser();
  const overview = () => browser.open(`${tenant.baseUrl}/account`);
  const signedIn = await browser.submit(await overview(), { username: userID, password });
  if (signedIn.status !== 303) throw new Error(`The sign-in failed: ${problemOn(signedIn)}`);
  return {
    browser,
    overview,
    history: () => browser.open(`${tenant.baseUrl}/account/history`),
    change: async (change: string, fields: Members = {}) => browser.submit(formWith(await overview(), change), fields),
  };
}

/** A signer whose credential waits for them, with the link that they were given. */
export async function newInvitedSigner(tenant: Tenant, ownerSets = ['pin'], fields: Members = {}) {
  const signer = await tenant.newSigner({ ownerSets, ...fields });
  const { userID } = signer.user;
  const email = `${unique('mail')}@example.com`;
  await ok(tenant.admin('PATCH', `/users/${userID}`, { email, password: null }));
  const url = await invite(tenant, userID);
  const browser = new FormBrowser();
  const choosePassword = async () => browser.submit(await browser.open(url), twice('password', OWN_PASSWORD));
  return { ...signer, userID, email, url, browser, choosePassword };
}

/** A signer who has been through their invitation. The next code of their app is still unused. */
export async function newOwner(tenant: Tenant, ownerSets = ['pin'], fields: Members = {}) {
  const signer = await newInvitedSigner(tenant, ownerSets, fields);
  const page = await signer.choosePassword();
  const seed = seedOn(page);
  const shown = await signer.browser.submit(page, { ...twice('pin', OWN_PIN), otp: seed ? codeOf(seed) : undefined });
  const recoveryCode = recoveryCodeOn(shown);
  if (!recoveryCode) throw new Error(`The set-up failed: ${shown.status} ${problemOn(shown)}`);
  return { ...signer, seed, recoveryCode };
}
