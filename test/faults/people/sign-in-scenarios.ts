import { expect } from 'vitest';
import { Authenticator } from '../../support/authenticator.ts';
import { FormBrowser, formOf, hasField } from '../../support/form-browser.ts';
import { type Answer, ok } from '../../support/http.ts';
import { formWith, invite, OWN_PASSWORD, openAccount, twice } from '../../support/owners.ts';
import { ceremonyOf, invitationUrl, registerPasskey, removalBoxes, signsInWith } from '../../support/passkeys.ts';
import { mailedResetLink, resetLinksTo, setPasswordAt } from '../../support/password-reset.ts';
import { unique } from '../../support/tenant.ts';

export function posting({ cookies }: FormBrowser, page: Answer, fields: object) {
  const { action, hidden } = formOf(page);
  const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
  const { pathname, search } = new URL(action);
  return [`${pathname}${search}`, { form: { ...hidden, ...fields }, headers: { cookie } }];
}

/** The posts that change how a person signs in, or that they are signed in. */
export function signInScenarios(tenant) {
  const newUser = () => tenant.newUser({ email: `${unique('mail')}@example.com` });
  const passkeysOf = async ({ userID }) => (await ok(tenant.admin('GET', `/users/${userID}`))).passkeys;
  const created = (device: Authenticator, page: Answer) => JSON.stringify(device.create(ceremonyOf(tenant, page)));
  const asserted = (device: Authenticator, page: Answer) => JSON.stringify(device.get(ceremonyOf(tenant, page)));

  async function withPasskey() {
    const user = await newUser();
    return { user, device: await registerPasskey(tenant, user.userID), browser: new FormBrowser() };
  }

  async function onAccount(change: string, fields: (user) => object, check: (signedIn) => Promise<unknown>) {
    const { user, device } = await withPasskey();
    const account = await openAccount(tenant, user.userID, user.password);
    const request = posting(account.browser, formWith(await account.overview(), change), fields(user));
    return { request, check: () => check({ user, device, account }) };
  }

  async function replacingPasskey(linkFor) {
    const { user, device, browser } = await withPasskey();
    const [page, bought] = [await browser.open(await linkFor(tenant, user.userID)), new Authenticator()];
    return {
      request: posting(browser, page, { ...removalBoxes(page)[0], passkey_response: created(bought, page) }),
      check: async () =>
        expect([await signsInWith(tenant, device), await signsInWith(tenant, bought)]).toEqual([false, true]),
    };
  }

  async function expectSession({ headers }: Answer) {
    const cookie = headers.getSetCookie()[0].split(';')[0];
    expect((await tenant.call('/account/history', { headers: { cookie } })).status).toBe(200);
  }

  return {
    'replacing a passkey in an invitation': () => replacingPasskey(invite),
    'replacing a passkey in a passkey invitation': () => replacingPasskey(invitationUrl),
    async 'keeping the way of signing in'() {
      const { user, device, browser } = await withPasskey();
      const url = await invite(tenant, user.userID);
      const page = await browser.open(url);
      return {
        request: posting(browser, page, { ...removalBoxes(page)[0], keep: 1 }),
        check: async () =>
          expect([await signsInWith(tenant, device), (await browser.open(url)).status]).toEqual([false, 400]),
      };
    },
    async 'signing in with a password'() {
      const [{ userID: username, password }, browser] = [await newUser(), new FormBrowser()];
      const page = await browser.open(`${tenant.baseUrl}/account`);
      return { request: posting(browser, page, { username, password }), check: expectSession };
    },
    async 'signing in with a passkey'() {
      const { device, browser } = await withPasskey();
      const page = await browser.open(`${tenant.baseUrl}/account`);
      return {
        request: posting(browser, page, { passkey_response: asserted(device, page) }),
        // An assertion works once, so the page that comes back asks for another.
        check: async (answer) =>
          expectSession(
            hasField(answer, 'ticket')
              ? await browser.submit(answer, { passkey_response: asserted(device, answer) })
              : answer,
          ),
      };
    },
    'signing out': () =>
      onAccount(
        'sign-out',
        () => ({}),
        async ({ account }) => expect((await account.history()).status).toBe(303),
      ),
    'changing the password': () =>
      onAccount(
        'password',
        ({ password }) => ({ current_password: password, ...twice('password', OWN_PASSWORD) }),
        ({ user, account }) => Promise.all([openAccount(tenant, user.userID), ok(account.history())]),
      ),
    'renaming a passkey': () =>
      onAccount(
        'rename-passkey',
        () => ({ passkey_name: 'Work' }),
        async ({ user }) => expect(await passkeysOf(user)).toMatchObject([{ name: 'Work' }]),
      ),
    'removing a passkey': () =>
      onAccount(
        'remove-passkey',
        () => ({}),
        async ({ user }) => expect(await passkeysOf(user)).toEqual([]),
      ),
    async 'adding a passkey'() {
      const { user, device } = await withPasskey();
      const [account, added] = [await openAccount(tenant, user.userID, user.password), new Authenticator()];
      const page = await account.change('add-passkey', { passkey_response: created(added, await account.overview()) });
      return {
        request: posting(account.browser, page, { passkey_response: asserted(device, page) }),
        check: async () => expect(await signsInWith(tenant, added)).toBe(true),
      };
    },
    async 'asking for a reset'() {
      const user = await newUser();
      return {
        request: ['/account/reset', { form: { username: user.userID } }],
        // The answer cannot tell of a mail that failed. The page says to ask again.
        async check() {
          const [link = await mailedResetLink(tenant, user)] = await resetLinksTo(tenant, user.email);
          await ok(setPasswordAt(link, OWN_PASSWORD));
        },
      };
    },
    async 'resetting the password'() {
      const [user, browser] = [await newUser(), new FormBrowser()];
      const link = await mailedResetLink(tenant, user);
      return {
        request: posting(browser, await browser.open(link), twice('password', OWN_PASSWORD)),
        async check() {
          await openAccount(tenant, user.userID);
          expect((await browser.open(link)).status).toBe(400);
        },
      };
    },
  };
}
