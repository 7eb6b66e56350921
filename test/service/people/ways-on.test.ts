import { expect, it } from 'vitest';
import { defaultPreferences } from '../../../lib/aws/runtime/settings.ts';
import { languages } from '../../../lib/basics/languages.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument } from '../../support/documents.ts';
import { FormBrowser, unescapeHtml } from '../../support/form-browser.ts';
import { type Answer, ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { messagesTo } from '../../support/outbox.ts';
import { formWith, newInvitedSigner, OWN_PASSWORD, openAccount, problemOn, twice } from '../../support/owners.ts';
import { mailedResetLink } from '../../support/password-reset.ts';
import { unique } from '../../support/tenant.ts';

const supportUrl = 'https://help.example.com/signing';
const tenant = useSandbox({ preferences: { supportUrl, info: { ...defaultPreferences.info, name: 'Acme Signing' } } });
const moveClock = useClock();
const linksOn = ({ text }: Answer) =>
  [...text.matchAll(/<a [^>]*href="([^"]+)"/g)].map(([, href]) => unescapeHtml(href).replace(tenant.baseUrl, ''));
const newAddress = () => `${unique('mail')}@example.com`;

it.each([
  ['/', 200],
  ['/login', 404],
])('%s gives a browser a page with links, and a program JSON', async (path, status) => {
  const get = (accept: string) => tenant.call(path, { headers: { accept } });
  const page = await get('text/html,application/xhtml+xml,*/*;q=0.8');
  expect([page.status, linksOn(page)]).toEqual([status, ['/account', supportUrl]]);
  for (const accept of ['*/*', 'application/json', 'text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2']) {
    expect((await get(accept)).body).toBeDefined();
  }
});

it('the pages of an approval say what to do about a forgotten password, a forgotten PIN and a lock', async () => {
  const { browser, url, ask, user } = await newOAuthApp(tenant);
  const address = url(ask([newDocument()], { lang: 'nl' }));
  expect(linksOn(await browser.open(address))).toEqual(['/account/reset?lang=nl', supportUrl]);
  let page = await browser.signIn(address, user);
  expect([page.text.includes('Pincode vergeten'), linksOn(page)]).toEqual([true, ['/account?lang=nl', supportUrl]]);
  for (const pin of '12345') page = await browser.submit(page, { decision: 'approve', pin });
  expect([page.text.includes('name="pin"'), linksOn(page)]).toEqual([false, ['/account?lang=nl', supportUrl]]);
});

it('a form that fails leads back to its page, and one whose sign-in has ended says so', async () => {
  const { browser, url, userID, choosePassword } = await newInvitedSigner(tenant);
  const elsewhere = await new FormBrowser().submit(await browser.open(url), twice('password', OWN_PASSWORD));
  expect(linksOn(elsewhere)).toEqual([url.replace(tenant.baseUrl, ''), supportUrl]);
  expect(elsewhere.text).not.toContain('application');

  await choosePassword();
  const account = await openAccount(tenant, userID);
  const form = formWith(await account.overview(), 'stop');
  moveClock(900);
  const { headers } = await account.browser.submit(form, {});
  expect(problemOn(await account.browser.open(headers.get('location')))).toMatch(/nothing was changed/);
});

it.each(languages)('every mail in %s names the person and the company, and where to get help', async (language) => {
  const user = await tenant.newUser({ name: 'Test Signer', email: newAddress(), language, password: undefined });
  const { userID, email } = user;
  const sendInvitation = () => ok(tenant.admin('POST', `/users/${userID}/invitation`, { send: true }));
  await sendInvitation();
  const browser = new FormBrowser();
  const [link] = /http\S+/.exec((await messagesTo(tenant, email))[0]);
  await browser.submit(await browser.open(link), twice('password', OWN_PASSWORD));
  const { credentialID } = await tenant.newCredential(userID, { description: 'Contracts' });
  await sendInvitation();
  await mailedResetLink(tenant, user);

  const mails = await messagesTo(tenant, email);
  expect(mails).toHaveLength(5);
  for (const text of mails) {
    for (const part of ['Test Signer', 'Acme Signing', userID, supportUrl]) expect(text).toContain(part);
    expect(text).not.toMatch(new RegExp(`undefined|${credentialID}`));
  }
  expect(mails[2]).toContain('Contracts');
  if (language !== 'en') return;
  expect(mails[0]).toMatch(/^Hello Test Signer,\n\nAcme Signing invites you/);
  expect(mails[1]).toMatch(/^A password was set for your account/);
  expect(mails[3]).toContain('lost device');
});

it.each(['https://other.example', 'other.example', 'Call 555 0100'])(
  'the name %j does not come before the link',
  async (name) => {
    const { userID, email } = await tenant.newUser({ name, email: newAddress() });
    await ok(tenant.admin('POST', `/users/${userID}/invitation`, { send: true }));
    const [text] = await messagesTo(tenant, email);
    expect(text.indexOf(name)).toBeGreaterThan(text.indexOf(tenant.baseUrl));
  },
);
