import { expect, it } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readCredential } from '../../../lib/directory/credentials/manage.ts';
import { useSandbox } from '../../support/deployment.ts';
import { FormBrowser, unescapeHtml } from '../../support/form-browser.ts';
import { inParallel } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import * as owners from '../../support/owners.ts';

const { formWith, newInvitedSigner, newOwner, OWN_PIN, openAccount, problemOn, recoveryCodeOn, twice } = owners;
const tenant = useSandbox();
const moveClock = useClock();

function browserWith(cookies: Iterable<[string, string]>) {
  const browser = new FormBrowser();
  for (const [name, value] of cookies) browser.cookies.set(name, value);
  return browser;
}

it('the browser that set a credential up sees its code again for some minutes, and no other does', async () => {
  const { browser, url, recoveryCode, credentialID } = await newOwner(tenant);
  expect(recoveryCodeOn(await browser.open(url))).toBe(recoveryCode);
  const stored = await withContext(tenant.sandbox.service, 'test', (context) => readCredential(context, credentialID));
  const kept = JSON.stringify([stored, [...browser.cookies], await tenant.audit({ credentialID })]);
  expect(kept.replaceAll('-', '')).not.toContain(recoveryCode.replaceAll('-', ''));
  const thief = browserWith([['csc_recovery', browser.cookies.get('csc_recovery')]]);
  expect((await thief.open(url)).status).toBe(400);
  moveClock(600);
  expect((await browser.open(url)).status).toBe(400);
});

it('the same post gets the same code, when its first answer was lost or in parallel, but not later', async () => {
  const { browser, choosePassword } = await newInvitedSigner(tenant);
  const page = await choosePassword();
  const send = (pin = OWN_PIN) => browserWith(browser.cookies).submit(page, twice('pin', pin));
  const codes = [...(await inParallel(3, () => send())), await send()].map(recoveryCodeOn);
  expect([...new Set(codes)]).toEqual([expect.any(String)]);
  expect(recoveryCodeOn(await send('592047'))).toBeUndefined();
  moveClock(600);
  expect(recoveryCodeOn(await send())).toBeUndefined();
});

it('a form with another PIN that comes too late says so above the code', async () => {
  const { browser, choosePassword } = await newInvitedSigner(tenant);
  const page = await choosePassword();
  const code = recoveryCodeOn(await browser.submit(page, twice('pin', OWN_PIN)));
  const late = await browser.submit(page, twice('pin', '592047'));
  expect([recoveryCodeOn(late), problemOn(late)]).toEqual([code, expect.stringMatching(/changed nothing/)]);
});

it('the account page leads to a new code until it is saved, and never shows one that was used since', async () => {
  const { userID, recoveryCode: recovery_code, browser, url } = await newOwner(tenant);
  const account = await openAccount(tenant, userID);
  const form = formWith(await account.overview(), 'recover');
  const code = recoveryCodeOn(await browserWith(account.browser.cookies).submit(form, { recovery_code }));
  expect(recoveryCodeOn(await account.browser.submit(form, { recovery_code }))).toBe(code);
  expect(recoveryCodeOn(await browser.open(url))).toBeUndefined();

  const link = async () => /href="([^"]+)">Have you saved/.exec((await account.overview()).text)?.[1];
  const address = unescapeHtml(await link());
  expect(recoveryCodeOn(await (await openAccount(tenant, userID)).browser.open(address))).toBeUndefined();
  await account.browser.submit(await account.browser.open(address), {});
  expect([await link(), recoveryCodeOn(await account.browser.open(address))]).toEqual([undefined, code]);
});

it('a post that is sent again gives no code to the next person who signs in at that browser', async () => {
  const { userID, recoveryCode: recovery_code } = await newOwner(tenant);
  const { browser, overview, change } = await openAccount(tenant, userID);
  const form = formWith(await overview(), 'recover');
  expect(recoveryCodeOn(await browser.submit(form, { recovery_code }))).toBeDefined();
  await change('sign-out');
  const next = await tenant.newUser();
  await browser.submit(await overview(), { username: next.userID, password: next.password });
  const again = await browser.submit(form, { recovery_code });
  expect([recoveryCodeOn(again), problemOn(again)]).toEqual([undefined, expect.stringMatching(/changed nothing/)]);
});

it('the PIN alone gets no new code', async () => {
  const { userID, recoveryCode: recovery_code } = await newOwner(tenant);
  const account = await openAccount(tenant, userID);
  const answers = [
    await account.change('recover', { current_pin: OWN_PIN }),
    await account.change('pin', { current_pin: OWN_PIN, ...twice('pin', '592047') }),
  ];
  expect([...answers.map(recoveryCodeOn), account.browser.cookies.get('csc_recovery')].filter(Boolean)).toEqual([]);
  expect(recoveryCodeOn(await account.change('recover', { recovery_code }))).toBeDefined();
});
