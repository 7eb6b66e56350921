import { beforeAll, describe, expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { FormBrowser, hasField, returned, unescapeHtml } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { newOAuthApp, PIN } from '../../support/oauth-app.ts';
import { REDIRECT_URI } from '../../support/tenant.ts';

const tenant = useSandbox();
const moveClock = useClock();
const documents = newDocuments(1);
const approving = { decision: 'approve', pin: PIN };
let app;

beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const approvalPage = (own = app, more = {}) =>
  own.browser.signIn(own.url(own.ask(documents, { state: 'mine', ...more })), own.user);

/** The query of a dead end's link to the application. */
function wayBack({ status, text }) {
  const link = /<a [^>]*href="([^"]*)"/.exec(text)?.[1];
  expect(status).toBe(400);
  if (!link) return undefined;
  expect(link.startsWith(`${REDIRECT_URI}?`)).toBe(true);
  return Object.fromEntries(new URL(unescapeHtml(link)).searchParams);
}

test('a pushed request goes on in the browser that opened it, also when it is too late to open it', async () => {
  const browser = new FormBrowser();
  const url = await app.pushedUrl({ state: 'mine' });
  await browser.open(url);
  expect(wayBack(await new FormBrowser().open(url))).toEqual(expect.not.objectContaining({ state: 'mine' }));
  moveClock(100);
  expect(returned(await browser.signIn(url, app.user))).toHaveProperty('code');
  expect(wayBack(await browser.open(url))).toMatchObject({ error: 'invalid_request', state: 'mine' });
});

test('an expired form links back, but only to an address that the client still has', async () => {
  const own = await newOAuthApp(tenant);
  const page = await approvalPage(own);
  moveClock(601);
  expect(wayBack(await own.browser.submit(page, approving))).toMatchObject({ state: 'mine', iss: tenant.baseUrl });
  expect(wayBack(await new FormBrowser().submit(page, approving))).not.toHaveProperty('state');
  await ok(tenant.admin('PATCH', `/clients/${own.client.clientId}`, { redirectUris: ['https://other.example.com/'] }));
  expect(wayBack(await own.browser.submit(page, approving))).toBeUndefined();
});

test.each([0, 50])('a pushed request that is opened after %i s can be approved for 600 s from then', async (wait) => {
  const own = await newOAuthApp(tenant);
  const urls = await inParallel(2, () => own.pushedUrl(own.ask(documents)));
  moveClock(wait);
  const pages = [await own.browser.signIn(urls[0], own.user), await own.browser.open(urls[1])];
  moveClock(595);
  expect(returned(await own.browser.submit(pages[0], approving))).toHaveProperty('code');
  moveClock(6);
  expect((await own.browser.submit(pages[1], approving)).status).toBe(400);
  expect((await own.browser.open(urls[1])).status).toBe(400);
});

describe('the same post again', () => {
  test('gets the same code until that is redeemed, and only in its own browser', async () => {
    const own = await newOAuthApp(tenant, { totp: true });
    const [page, fields] = [await approvalPage(own), { ...approving, otp: own.otp() }];
    const codes = await inParallel(3, async () => returned(await own.browser.submit(page, fields)).code);
    expect(new Set(codes).size).toBe(1);
    expect(wayBack(await new FormBrowser().submit(page, fields))).not.toHaveProperty('code');
    const { access_token } = await ok(own.redeem(codes[0]));
    expect(wayBack(await own.browser.submit(page, fields))).not.toHaveProperty('code');
    expect(await own.signsWith(access_token, documents)).toBe(true);
    expect((await own.browser.submit(await approvalPage(own), fields)).text).toContain('already used');
  });

  test('gets the same denial', async () => {
    const page = await approvalPage();
    const errors = await inParallel(
      2,
      async () => returned(await app.browser.submit(page, { decision: 'deny' })).error,
    );
    expect(errors).toEqual(['access_denied', 'access_denied']);
  });

  test('is another wrong code once other codes are right, since it could now be one of them', async () => {
    const own = await newOAuthApp(tenant, { totp: true });
    const page = await approvalPage(own);
    const guess = async () => (await own.browser.submit(page, { ...approving, otp: '00000' })).text;
    moveClock();
    for (const left of [4, 3]) {
      expect([await guess(), await guess()]).toEqual(Array(2).fill(expect.stringContaining(`${left} tries left`)));
      moveClock(30);
    }
  });

  test('is not another wrong password', async () => {
    const page = await app.browser.open(app.url());
    const post = (password) => app.browser.submit(page, { username: app.user.userID, password });
    await inParallel(6, () => post('wrong'));
    expect(returned(await post(app.user.password))).toHaveProperty('code');
  });
});

test('the page counts the tries down, each once, and then shows the lock before anything is typed', async () => {
  const signatureQualifier = 'eu_eidas_aes';
  const own = await newOAuthApp(tenant, { signatureQualifier });
  const page = await approvalPage(own);
  expect(page.text).not.toContain('left before');
  const enter = async (pin) => (await own.browser.submit(page, { decision: 'approve', pin })).text;
  for (const [pin, words] of [
    ['1', '4 tries left'],
    ['1', '4 tries left'],
    ['2', '3 tries left'],
    ['3', '2 tries left'],
    ['4', '1 try left'],
  ]) {
    expect(await enter(pin)).toContain(`The PIN is not correct. ${words}`);
  }
  expect((await approvalPage(own)).text).toContain('1 try left');
  expect(await enter('5')).toContain('Signing is locked');
  for (const more of [{}, { credentialID: undefined, signatureQualifier }]) {
    const locked = await approvalPage(own, more);
    expect([locked.text.includes('Signing is locked'), hasField(locked, 'pin')]).toEqual([true, false]);
    expect((await own.browser.submit(locked, approving)).text).toContain('Signing is locked');
    expect(returned(await own.browser.submit(locked, { decision: 'deny' })).error).toBe('access_denied');
  }
});

test('somebody who does not own the credential can switch to the account that does, or go back', async () => {
  const [browser, stranger] = [new FormBrowser(), await tenant.newUser()];
  const offer = () => browser.signIn(app.url(app.ask(documents)), stranger);
  const back = returned(await browser.submit(await offer(), { decision: 'deny' }));
  expect(back).toMatchObject({ error: 'invalid_request', error_description: 'Invalid parameter credentialID' });

  const page = await offer();
  expect(page.text).toContain('Use another account');
  const signIn = await browser.submit(page, { switch_user: 1 });
  const approval = await browser.submit(signIn, { username: app.user.userID, password: app.user.password });
  const { code } = returned(await browser.submit(approval, approving));
  expect(await app.signsWith((await ok(app.redeem(code))).access_token, documents)).toBe(true);
});

test("a deleted user's credential is not offered to a new user of the same name", async () => {
  const signatureQualifier = 'eu_eidas_aes';
  const own = await newOAuthApp(tenant, { signatureQualifier });
  await ok(tenant.admin('DELETE', `/users/${own.user.userID}`));
  await tenant.newUser(own.user);
  for (const more of [{}, { credentialID: undefined, signatureQualifier }]) {
    const page = await approvalPage(own, more);
    expect([hasField(page, 'pin'), page.text.includes('Test Signer')]).toEqual([false, false]);
    expect(returned(await own.browser.submit(page, approving))).not.toHaveProperty('code');
  }
});
