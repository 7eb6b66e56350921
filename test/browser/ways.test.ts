import { expect, test } from 'vitest';
import { expectAccessiblePage, useChromium } from '../support/browser-tab.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { newOAuthApp, PIN } from '../support/oauth-app.ts';

const PHONE = { width: 360, height: 640 };

const tenant = useDeployment();
const chromium = useChromium();
const documents = newDocuments(1);

async function newApp(credential = {}) {
  const redirect_uri = chromium.redirectUri;
  const app = await newOAuthApp(tenant, credential, { name: 'Example Contracts', redirectUris: [redirect_uri] });
  const query = { redirect_uri, state: 'kept', ...app.details(documents) };
  async function expectSignature(tab) {
    const { access_token } = await ok(tenant.oauth('/oauth2/token', app.client, await chromium.codeGrant(tab)));
    expect(await app.signsWith(access_token, documents)).toBe(true);
  }
  return { ...app, query, expectSignature };
}

async function openOnPhone(url, options = {}) {
  const tab = await chromium.newTab({ viewport: PHONE, ...options });
  await tab.goto(url);
  return tab;
}

const press = (tab, selector) => Promise.all([tab.waitForEvent('load'), tab.click(selector)]);

async function submit(tab, fields) {
  for (const [name, value] of Object.entries(fields)) await tab.fill(`[name=${name}]`, value);
  await press(tab, '[value=approve]');
}

const signIn = (tab, { userID, password }) => submit(tab, { username: userID, password });

test('a pushed request survives reloads and going back, which cost no try, and its end links back', async () => {
  const app = await newApp();
  const url = await app.pushedUrl(app.query);
  const tab = await openOnPhone(url);
  await tab.reload();
  await expectAccessiblePage(await openOnPhone(url), 'Continue in the browser where you started');
  await signIn(tab, app.user);
  await submit(tab, { pin: '000000' });
  await tab.reload();
  await expectAccessiblePage(tab, 'The PIN is not correct. 4 tries left');
  await tab.goBack();
  await expectAccessiblePage(tab, '4 tries left before signing is locked');
  await submit(tab, { pin: PIN });
  await app.expectSignature(tab);

  await tab.goBack();
  await expectAccessiblePage(tab, 'This request is no longer open');
  await press(tab, 'main a');
  expect(Object.fromEntries(new URL(tab.url()).searchParams)).toMatchObject({
    state: 'kept',
    error: 'invalid_request',
  });
});

test('without JavaScript, a double click on Approve is one try, and then one approval', async () => {
  const app = await newApp({ totp: true });
  const tab = await openOnPhone(app.url(app.query), { javaScriptEnabled: false });
  await signIn(tab, app.user);

  async function doubleClick(pin) {
    await tab.fill('[name=pin]', pin);
    await tab.fill('[name=otp]', app.otp());
    const button = tab.locator('[value=approve]');
    await button.scrollIntoViewIfNeeded();
    const { x, y } = await button.boundingBox();
    // The service answers the first post, but the second click comes before that answer reaches the browser.
    let answered = false;
    const holdBack = async (route) => {
      await route.fetch({ maxRedirects: 0 });
      answered = true;
    };
    await tab.route('**/oauth2/answer', holdBack, { times: 1 });
    await tab.mouse.click(x + 20, y + 20);
    await expect.poll(() => answered, { timeout: 60_000 }).toBe(true);
    await Promise.all([tab.waitForEvent('load'), tab.mouse.click(x + 20, y + 20)]);
  }
  await doubleClick('000000');
  expect(await tab.innerText('[role=alert]')).toContain('4 tries left');
  await doubleClick(PIN);
  await app.expectSignature(tab);
});

test('the fifth wrong PIN shows the lock, and so does the next request', async () => {
  const app = await newApp();
  const tab = await openOnPhone(app.url(app.query));
  await signIn(tab, app.user);
  for (let guess = 0; guess < 5; guess++) await submit(tab, { pin: '000000' });
  expect(await tab.innerText('h1')).toBe('Signing is locked');
  await tab.goto(app.url(app.query));
  await expectAccessiblePage(tab, 'Signing is locked');
  expect(await tab.locator('[name=pin]').count()).toBe(0);
});

test('somebody who signed in with the wrong account switches to the right one', async () => {
  const app = await newApp();
  const tab = await openOnPhone(app.url(app.query));
  await signIn(tab, await tenant.newUser());
  await expectAccessiblePage(tab, 'This account cannot sign here');
  await press(tab, '[name=switch_user]');
  await signIn(tab, app.user);
  await submit(tab, { pin: PIN });
  await app.expectSignature(tab);
});

test('the owner of a seal is asked for consent', async () => {
  const app = await newApp({ authMode: 'explicit', pin: undefined, description: 'Invoice seal' });
  await ok(tenant.admin('PATCH', `/clients/${app.client.clientId}`, { users: [] }));
  const tab = await openOnPhone(app.url({ redirect_uri: chromium.redirectUri }));
  await signIn(tab, app.user);
  await tab.reload();
  await expectAccessiblePage(tab, 'Allow signing in your name?');
  await press(tab, '[value=approve]');
  const { access_token: token } = await ok(tenant.oauth('/oauth2/token', app.client, await chromium.codeGrant(tab)));
  const json = { credentialID: app.credentialID, numSignatures: 1, hashes: [documents[0].hash] };
  expect(await ok(tenant.call('/csc/v2/credentials/authorize', { token, json }))).toHaveProperty('SAD');
});
