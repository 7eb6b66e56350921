import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { axeViolations, launchBrowser } from '../support/browser.ts';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { newOAuthApp, PIN } from '../support/oauth-app.ts';

const PHONE = { width: 360, height: 640 };

const tenant = useDeployment();
const documents = newDocuments(2);
let browser;
let redirect_uri;
let app;

// The application: a place to come back to, and a page that tries to frame the service.
const site = createServer((request, response) => {
  const framed = new URL(request.url, redirect_uri).searchParams.get('frame');
  response.setHeader('content-type', 'text/html').end(framed ? `<iframe src="${framed}"></iframe>` : 'Back');
});

const newApp = (credential = {}, name = 'Example Contracts') =>
  newOAuthApp(tenant, { multisign: 1000, ...credential }, { name, redirectUris: [redirect_uri] });

beforeAll(async () => {
  await once(site.listen(0, '127.0.0.1'), 'listening');
  redirect_uri = `http://127.0.0.1:${site.address().port}/callback`;
  [browser, app] = await Promise.all([launchBrowser(), newApp()]);
});

afterAll(async () => {
  await browser?.close();
  site.close();
});

const signingUrl = (more = {}, { url, details } = app) =>
  url({ redirect_uri, state: 'kept', ...details(documents), ...more });

async function open(url, options = {}) {
  const tab = await browser.newPage(options);
  onTestFinished(() => tab.close());
  await tab.goto(url);
  return tab;
}

async function press(tab, selector) {
  await Promise.all([tab.waitForEvent('load'), tab.click(selector)]);
}

async function submit(tab, fields) {
  for (const [name, value] of Object.entries(fields)) await tab.fill(`[name=${name}]`, value);
  await press(tab, '[value=approve]');
}

const signIn = (tab, { user } = app) => submit(tab, { username: user.userID, password: user.password });

async function answerIn(tab) {
  await tab.waitForURL((url) => url.href.startsWith(redirect_uri));
  return Object.fromEntries(new URL(tab.url()).searchParams);
}

async function expectSignatures(tab, signed = documents, { redeem, signsWith } = app) {
  const { access_token } = await ok(redeem((await answerIn(tab)).code, { redirect_uri }));
  expect(await signsWith(access_token, signed)).toBe(true);
}

test.each([
  ['phone', PHONE],
  ['desktop', { width: 1280, height: 800 }],
])('on a %s, a signer mistypes password and PIN, then approves what is shown', async (_, viewport) => {
  const tab = await open('about:blank', { viewport });
  const loaded = [];
  const complaints = [];
  tab.on('request', (request) => loaded.push(request.resourceType()));
  tab.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  async function expectPage(...texts) {
    for (const text of texts) expect(await tab.innerText('main')).toContain(text);
    expect(await axeViolations(tab)).toEqual([]);
    expect(await tab.evaluate('document.documentElement.scrollWidth')).toBe(viewport.width);
  }

  await tab.goto(signingUrl({ description: 'Please sign today' }));
  await expectPage('Sign in', 'Example Contracts');
  await submit(tab, { username: app.user.userID, password: 'mistyped' });
  await expectPage('The username or password is not correct');
  await submit(tab, { password: app.user.password });
  const facts = ['Example Contracts', 'Test Signer\nExample\n', '2 signatures', 'Please sign today'];
  await expectPage(...facts, 'Contract 1', 'Contract 2', ...hashesOf(documents));
  expect(await tab.getAttribute('[name=pin]', 'inputmode')).toBe('numeric');
  await submit(tab, { pin: '000000' });
  await expectPage('The PIN is not correct', ...hashesOf(documents));
  expect([new Set(loaded), complaints]).toEqual([new Set(['document']), []]);
  await submit(tab, { pin: PIN });
  await expectSignatures(tab);
});

test('Cancel and Deny go back with access_denied, and a denial is audited', async () => {
  const denied = { error: 'access_denied', error_description: expect.any(String), state: 'kept', iss: tenant.baseUrl };
  const tab = await open(signingUrl());
  await press(tab, '[value=deny]');
  expect(await answerIn(tab)).toEqual(denied);
  await tab.goto(signingUrl());
  await signIn(tab);
  await press(tab, '[value=deny]');
  expect(await answerIn(tab)).toEqual(denied);
  const records = await tenant.audit({ credentialID: app.credentialID });
  expect(records.filter(({ event }) => event === 'denied')).toMatchObject([{ hashes: hashesOf(documents) }]);
});

test('a signed-in user is asked again for each request, and "Not you?" signs them out', async () => {
  const tab = await open(signingUrl());
  await signIn(tab);
  await submit(tab, { pin: PIN });
  await tab.goto(signingUrl());
  expect(await tab.innerText('h1')).toBe('Approve signing');
  await press(tab, '[name=switch_user]');
  await tab.goto(signingUrl());
  expect(await tab.innerText('h1')).toBe('Sign in');
});

test('a TOTP is asked for, and works once', async () => {
  const own = await newApp({ totp: true, pin: 'letters-too' });
  const tab = await open(signingUrl({}, own));
  await signIn(tab, own);
  expect(await tab.getAttribute('[name=pin]', 'inputmode')).toBeNull();
  await submit(tab, { pin: own.pin, otp: own.otp(-600) });
  expect(await tab.getByRole('alert').innerText()).toContain('The code is not correct');
  const otp = own.otp();
  await submit(tab, { pin: own.pin, otp });
  await expectSignatures(tab, documents, own);
  await tab.goto(signingUrl({}, own));
  await submit(tab, { pin: own.pin, otp });
  expect(await tab.getByRole('alert').innerText()).toContain('already used');
});

test('the keyboard alone signs in and approves, without JavaScript', async () => {
  const tab = await open(signingUrl(), { javaScriptEnabled: false });
  const { keyboard } = tab;
  await tab.locator('[name=username]:focus').waitFor();
  await keyboard.type(app.user.userID);
  await keyboard.press('Tab');
  await keyboard.type(app.user.password);
  await Promise.all([tab.waitForEvent('load'), keyboard.press('Enter')]);
  await keyboard.press('Tab');
  await keyboard.type(PIN);
  await keyboard.press('Enter');
  await expectSignatures(tab);
});

test('a second click on Approve is not sent while the first is under way', async () => {
  const tab = await open(signingUrl());
  await signIn(tab);
  await tab.fill('[name=pin]', PIN);
  const prevented = await tab.evaluate(`(() => {
    const prevented = [];
    addEventListener('submit', (event) => prevented.push(event.defaultPrevented));
    for (const _ of [1, 2]) document.querySelector('[value=approve]').click();
    return prevented;
  })()`);
  expect(prevented).toEqual([false, true]);
  await expectSignatures(tab);
});

test('1,000 pushed documents are all shown on a phone, and the approval reaches to the last', async () => {
  const batch = newDocuments(1000);
  const tab = await open(await app.pushedUrl({ redirect_uri, ...app.details(batch) }), { viewport: PHONE });
  await signIn(tab);
  expect(await tab.locator('li code').allTextContents()).toEqual(hashesOf(batch));
  expect(await tab.innerText('main')).toContain('1,000 signatures');
  await submit(tab, { pin: PIN });
  await expectSignatures(tab, [batch[0], batch[499], batch[999]]);
});

test('the pages follow lang, and otherwise Accept-Language', async () => {
  const tab = await open(signingUrl(), { locale: 'nl-BE' });
  await signIn(tab);
  expect(await tab.innerText('h1')).toBe('Ondertekening goedkeuren');
  for (const [lang, approve] of [
    ['en-GB', 'Approve and sign'],
    ['es', 'Autorizar y firmar'],
    ['de-AT', 'Freigeben und signieren'],
    ['fr', 'Autoriser et signer'],
    ['ja', 'Goedkeuren en ondertekenen'],
  ]) {
    await tab.goto(signingUrl({ lang }));
    expect(await tab.innerText('[value=approve]')).toBe(approve);
  }
});

test('text from a client stays text', async () => {
  const markup = '"></q><img src=x onerror=alert(1)><b>&amp;';
  const own = await newApp({}, markup);
  const labels = [markup, 'invoice\u202efdp.exe'];
  const query = { description: markup, state: markup, ...own.details(documents, {}, (place) => labels[place]) };
  const tab = await open(signingUrl(query, own));
  expect(await tab.innerText('.lead strong')).toBe(markup);
  await signIn(tab, own);
  expect(await tab.locator('li q').allTextContents()).toEqual([markup, 'invoiceU+202Efdp.exe']);
  expect(await tab.innerText('blockquote')).toBe(markup);
  expect(await tab.locator('main img, main b').count()).toBe(0);
  await press(tab, '[value=deny]');
  expect((await answerIn(tab)).state).toBe(markup);
});

test('another site cannot frame the pages', async () => {
  const tab = await open('about:blank');
  const failed = tab.waitForEvent('requestfailed');
  await tab.goto(`${redirect_uri}?${new URLSearchParams({ frame: signingUrl() })}`);
  expect((await failed).failure().errorText).toBe('net::ERR_BLOCKED_BY_RESPONSE');
});

test('a bad redirect URI keeps the browser on an accessible page that says so', async () => {
  const tab = await open(signingUrl({ redirect_uri: `${redirect_uri}/other` }));
  expect(await tab.innerText('h1')).toBe('The return address is not allowed');
  expect(await axeViolations(tab)).toEqual([]);
});
