import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { expectAccessiblePage, useChromium } from '../support/browser-tab.ts';
import { useSandbox } from '../support/deployment.ts';
import { newDocument } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { messagesTo } from '../support/outbox.ts';
import {
  codeOf,
  invite,
  newInvitedSigner,
  newOwner,
  OWN_PASSWORD,
  OWN_PIN,
  openAccount,
  twice,
} from '../support/owners.ts';
import { invitationUrl, registerPasskey } from '../support/passkeys.ts';
import { resetLinksTo } from '../support/password-reset.ts';
import { unique } from '../support/tenant.ts';

// A signer presses the button twice, Reload and Back on every page. Without JavaScript nothing stops the second post.

const tenant = useSandbox();
const chromium = useChromium();
const NEW_PIN = '592047';
const NEW_PASSWORD = 'quite another phrase';
const long = { timeout: 300_000 };

async function phone(javaScriptEnabled = true) {
  const tab = await chromium.newTab({ viewport: { width: 360, height: 740 }, javaScriptEnabled });
  const sees = (words: string | RegExp) => tab.getByText(words).filter({ visible: true }).first().waitFor();
  /** The page outlasts Reload, and Back leads to a page of ours from which Forward returns. */
  async function bears(words: string | RegExp) {
    await sees(words);
    await tab.reload();
    await sees(words);
    await tab.goBack();
    if (tab.url() !== 'about:blank') await tab.locator('main h1').waitFor();
    await tab.goForward();
    await (javaScriptEnabled && typeof words === 'string' ? expectAccessiblePage(tab, words) : sees(words));
    expect((await tab.locator('main').boundingBox()).width).toBeLessThanOrEqual(360);
  }
  async function press(label: string, fields: Record<string, string> = {}) {
    const button = tab.getByRole('button', { name: label, exact: true }).first();
    const form = tab.locator('form', { has: button }).first();
    for (const [name, value] of Object.entries(fields)) await form.locator(`[name=${name}]`).fill(value);
    await Promise.all([tab.waitForEvent('load'), button.dblclick()]);
  }
  async function signIn(username: string) {
    await tab.goto(`${tenant.baseUrl}/account`);
    await press('Sign in', { username, password: OWN_PASSWORD });
  }
  const unfold = (label: string) => tab.locator('summary', { hasText: label }).first().click();
  return { tab, sees, bears, press, signIn, unfold };
}

/** Returns a switch for whether the person touches it. */
async function newAuthenticator(tab: Page, transport: 'internal' | 'usb') {
  const devtools = await tab.context().newCDPSession(tab);
  await devtools.send('WebAuthn.enable');
  const { authenticatorId } = await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport, hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
  });
  return (enabled: boolean) => devtools.send('WebAuthn.setAutomaticPresenceSimulation', { authenticatorId, enabled });
}

const codeOn = (tab: Page) => tab.textContent('#recovery-code');

test.each([true, false])('the invitation loses nothing (JavaScript: %s)', long, async (withScript) => {
  const { tab, bears, press } = await phone(withScript);
  const { url, userID, authorize } = await newInvitedSigner(tenant, ['pin', 'totp']);
  await tenant.newCredential(userID, { ownerSets: ['pin'] });
  await tab.goto(url);
  await bears('Set up your account');
  await press('Continue', { password: OWN_PASSWORD, password_repeat: NEW_PASSWORD });
  await bears('The two were not the same');
  await press('Continue', twice('password', OWN_PASSWORD));
  await bears('Protect your signature');
  const seed = await tab.getAttribute('a[href^=otpauth]', 'href');
  await press('Continue', { ...twice('pin', '123456'), otp: codeOf(seed) });
  await bears('too easy to guess');

  const codes = [];
  for (const fields of [{ otp: codeOf(seed) }, {}]) {
    await press('Continue', { ...twice('pin', OWN_PIN), ...fields });
    codes.push(await codeOn(tab));
    await bears('Save your recovery code');
    await tab.goBack();
    expect(await codeOn(tab)).toBe(codes.at(-1));
    await press('I have saved it');
  }
  await bears('You are all set');
  await tab.goto(url);
  await bears('because you have finished it');

  await ok(authorize([newDocument()], { PIN: OWN_PIN, OTP: codeOf(seed, 30) }));
  const account = await openAccount(tenant, userID);
  expect((await account.change('recover', { recovery_code: codes[0] })).text).toContain('This one takes its place');
});

test.each([true, false])('the reset loses nothing (JavaScript: %s)', long, async (withScript) => {
  const { tab, bears, press } = await phone(withScript);
  const { userID, email } = await newOwner(tenant);
  await tab.goto(`${tenant.baseUrl}/`);
  await bears('Electronic signatures');
  await tab.click('text=Go to your account');
  await press('Sign in', { username: userID, password: 'forgotten' });
  await bears('is not correct');
  await tab.click('text=Forgot password?');
  await bears('We will mail you a link');
  await press('Mail me a link', { username: userID });
  await bears('Check your mail');

  const [link] = await resetLinksTo(tenant, email);
  await tab.goto(link);
  await bears('Choose a new password');
  await press('Save the password', twice('password', 'abababababab'));
  await bears('Choose another');
  await press('Save the password', twice('password', NEW_PASSWORD));
  await bears(withScript ? 'Your new password is ready' : /new password is ready|sign in with that/);
  await tab.goto(link);
  await bears('This link no longer works');
  await openAccount(tenant, userID, NEW_PASSWORD);
});

test.each([true, false])('the account page loses nothing (JavaScript: %s)', long, async (withScript) => {
  const { tab, bears, press, signIn, unfold, sees } = await phone(withScript);
  const { userID, recoveryCode, seed } = await newOwner(tenant, ['pin', 'totp']);
  const doneOrRepeated = (words: string) => (withScript ? words : new RegExp(`${words}|already sent|already used`));
  await signIn(userID);
  await bears('Only you can approve');
  await tab.click('nav >> text=History');
  await bears('no signatures to show');
  await tab.click('nav >> text=Overview');
  await unfold('Change the PIN');
  await press('Change the PIN', { current_pin: 'wrong', otp: '000000', ...twice('pin', NEW_PIN) });
  await bears('The code is not correct');
  await press('Change the PIN', { current_pin: OWN_PIN, otp: codeOf(seed, 30), ...twice('pin', NEW_PIN) });
  await bears(doneOrRepeated('Your PIN was changed'));

  await tab.click('text=Replace the authenticator app');
  await bears('Confirm that it is you');
  const newSeed = await tab.getAttribute('a[href^=otpauth]', 'href');
  await press('Replace the authenticator app', { otp: '000000', recovery_code: recoveryCode });
  await bears('does not fit the key');
  await press('Replace the authenticator app', { otp: codeOf(newSeed), recovery_code: recoveryCode });
  const code = await codeOn(tab);
  await bears('This one takes its place');
  await tab.goto(`${tenant.baseUrl}/account`);
  await bears('Have you saved your new recovery code?');
  await tab.click('text=See it again');
  expect(await codeOn(tab)).toBe(code);
  await press('I have saved it');

  await unfold('Stop signing');
  await press('Stop it now');
  await bears('The certificate was stopped');
  await press('Unlock', { recovery_code: code });
  await press('I have saved it');
  await sees('Ready');
  await unfold('Change the password');
  await press('Change the password', { current_password: OWN_PASSWORD, ...twice('password', NEW_PASSWORD) });
  await bears(doneOrRepeated('Your password was changed'));
  await tab.goto(`${tenant.baseUrl}/account`);
  await press('Sign out');
  await bears('to continue to');
  await openAccount(tenant, userID, NEW_PASSWORD);
});

test.each([true, false])(
  'asking for a code and signing out everywhere lose nothing (JavaScript: %s)',
  long,
  async (withScript) => {
    const { bears, press, signIn, unfold } = await phone(withScript);
    const email = `${unique('mail')}@example.com`;
    const { userID } = await tenant.newUser({ email, password: OWN_PASSWORD });
    await tenant.newCredential(userID, { pin: OWN_PIN, otp: 'email' });
    const elsewhere = await openAccount(tenant, userID);
    await signIn(userID);
    await unfold('Change the PIN');
    await press('Send me a code');
    await bears('A code was sent to you');
    const codes = (await messagesTo(tenant, email)).flatMap((text) => /^\d{6}/.exec(text)?.[0] ?? []);
    expect(withScript ? [1] : [1, 2]).toContain(codes.length);
    await unfold('Sign out everywhere');
    await press('Sign out everywhere');
    await bears('to continue to');
    expect((await elsewhere.history()).status).toBe(303);
  },
);

test('adding a passkey loses nothing', long, async () => {
  const { tab, bears, press, unfold } = await phone();
  const touchPhone = await newAuthenticator(tab, 'internal');
  const { userID } = await tenant.newUser({ password: undefined });
  await tab.goto(await invitationUrl(tenant, userID));
  await press('Create passkey');
  await tab.click('text=Go to your account');
  await press('Sign in with a passkey');
  await unfold('Passkeys');
  await touchPhone(false);
  const touchKey = await newAuthenticator(tab, 'usb');
  await press('Add a passkey');
  await bears('confirm with a passkey that you already had');
  await Promise.all([touchKey(false), touchPhone(true)]);
  await press('Confirm with a passkey');
  await bears('The passkey was added');
  expect(await tab.locator('.passkey').count()).toBe(2);
});

test.each([
  [invite, 'Use a passkey', 'Remove old passkeys', 'You are all set'],
  [invitationUrl, 'Create passkey', 'Create a passkey', 'Your passkey is ready'],
])("a lost phone's passkey is replaced, and the new one renamed (%#)", long, async (linkFor, button, first, last) => {
  const { tab, bears, press, unfold } = await phone();
  await newAuthenticator(tab, 'internal');
  const { userID } = await tenant.newUser({ password: undefined });
  await registerPasskey(tenant, userID);
  await tab.goto(await linkFor(tenant, userID));
  await bears(first);
  await tab.getByRole('checkbox').check();
  await press(button);
  await bears(last);
  await tab.click('text=Go to your account');
  await press('Sign in with a passkey');
  await unfold('Passkeys');
  expect(await tab.locator('.passkey').allInnerTexts()).toEqual([expect.stringMatching(/, Chrome.*Last used/s)]);
  await unfold('Rename');
  await press('Rename', { passkey_name: 'New phone' });
  await bears('New phone');
  await press('Remove');
  await bears('your only way to sign in');
});
