import { describe, expect, it } from 'vitest';
import { Authenticator } from '../support/authenticator.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { FormBrowser, hasField } from '../support/form-browser.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { messagesTo } from '../support/outbox.ts';
import * as owners from '../support/owners.ts';
import { ceremonyOf } from '../support/passkeys.ts';

const { codeOf, invite, newInvitedSigner, OWN_PASSWORD, OWN_PIN, problemOn, recoveryCodeOn, seedOn, twice } = owners;
const tenant = useDeployment();
const document = newDocument();
const isClosed = async (url: string) => (await new FormBrowser().open(url)).status === 400;

it('a mailed link leads through password, PIN and app to a signature, and is then spent', async () => {
  const signer = await newInvitedSigner(tenant, ['pin', 'totp']);
  const { userID, email, browser, credentialID } = signer;
  const answer = await ok(tenant.admin('POST', `/users/${userID}/invitation`, { send: true }));
  expect(answer).toEqual({ sentTo: email, expiresAt: expect.any(String) });
  expect(await isClosed(signer.url)).toBe(true);
  const [url] = /http\S+/.exec((await messagesTo(tenant, email)).at(-1));
  expect((await refusal(signer.authorize([document])))[0]).toBe(400);
  expect((await ok(signer.csc('credentials/info', { credentialID }))).key.status).toBe('disabled');

  await new FormBrowser().open(url);
  const factors = await browser.submit(await browser.open(url), twice('password', OWN_PASSWORD));
  const seed = seedOn(factors);
  const confirmation = codeOf(seed);
  const shown = await browser.submit(factors, { ...twice('pin', OWN_PIN), otp: confirmation });
  expect(recoveryCodeOn(shown)).toMatch(/^([0-9A-Z]{4}-){6}[0-9A-Z]{4}$/);
  expect(await isClosed(url)).toBe(true);
  expect((await browser.submit(shown, {})).text).toContain('You are all set');

  expect((await signer.authorize([document], { PIN: OWN_PIN, OTP: confirmation })).status).toBe(400);
  const sad = await signer.sadFor([document], { PIN: OWN_PIN, OTP: codeOf(seed, 30) });
  const { signatures } = await ok(signer.sign(sad, [document]));
  expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
  const seenByAdmin = JSON.stringify([
    await tenant.audit({ credentialID }),
    await ok(tenant.admin('GET', `/credentials/${credentialID}`)),
  ]);
  for (const secret of [OWN_PIN, recoveryCodeOn(shown), new URL(seed).searchParams.get('secret')]) {
    expect(seenByAdmin).not.toContain(secret);
  }
});

it('goes on in another browser, with a seed of its own, through each credential that waits', async () => {
  const signer = await newInvitedSigner(tenant, ['totp']);
  await tenant.newCredential(signer.userID, { ownerSets: ['pin'] });
  const first = await signer.choosePassword();
  expect(seedOn(await signer.browser.open(signer.url))).toBe(seedOn(first));

  const other = new FormBrowser();
  const resumed = await other.open(signer.url);
  expect([hasField(resumed, 'password'), hasField(resumed, 'pin')]).toEqual([false, false]);
  expect(seedOn(resumed)).not.toBe(seedOn(first));
  expect(problemOn(await other.submit(resumed, { otp: codeOf(seedOn(first)) }))).toMatch(/does not fit/);
  const second = await other.submit(await other.submit(resumed, { otp: codeOf(seedOn(resumed)) }), {});

  // The first browser's form was for the first credential, and must not answer for the second.
  const late = await signer.browser.submit(first, { otp: codeOf(seedOn(first)), ...twice('pin', '918273') });
  expect([problemOn(late), recoveryCodeOn(late)]).toEqual([expect.stringMatching(/changed nothing/), undefined]);
  expect(recoveryCodeOn(await other.submit(second, twice('pin', OWN_PIN)))).toBeDefined();
});

it('says what is wrong with a secret, and spends nothing', async () => {
  const { browser, url, choosePassword } = await newInvitedSigner(tenant);
  const start = await browser.open(url);
  for (const weak of ['eleven char', 'abababababab']) {
    expect(problemOn(await browser.submit(start, twice('password', weak)))).toMatch(/too short or too easy/);
  }
  const factors = await choosePassword();
  for (const weak of ['', '73810', '123456', '987654', '111111', '121212']) {
    expect(problemOn(await browser.submit(factors, twice('pin', weak)))).toMatch(/too short or too easy/);
  }
  expect(problemOn(await browser.submit(factors, { pin: OWN_PIN, pin_repeat: '738105' }))).toMatch(/not the same/);
  expect((await new FormBrowser().submit(factors, twice('pin', OWN_PIN))).status).toBe(400);
  expect(recoveryCodeOn(await browser.submit(factors, twice('pin', OWN_PIN)))).toBeDefined();
});

it('takes a passkey, or the way of signing in that a person has already', async () => {
  const { browser, url, userID } = await newInvitedSigner(tenant);
  const start = await browser.open(url);
  expect(hasField(await browser.submit(start, { keep: 1 }), 'password')).toBe(true);
  const passkey_response = JSON.stringify(new Authenticator().create(ceremonyOf(tenant, start)));
  expect(hasField(await browser.submit(start, { passkey_response }), 'pin')).toBe(true);
  expect(hasField(await browser.submit(await browser.open(await invite(tenant, userID)), { keep: 1 }), 'pin')).toBe(
    true,
  );
  expect(await ok(tenant.admin('GET', `/users/${userID}`))).toMatchObject({ hasPassword: false, passkeys: [{}] });
});

describe('of parallel posts', () => {
  it('one sets the password', async () => {
    const { browser, url, userID } = await newInvitedSigner(tenant);
    const start = await browser.open(url);
    const pages = await inParallel(4, (place) => browser.submit(start, twice('password', `${OWN_PASSWORD} ${place}`)));
    const winners = pages.flatMap((page, place) => (problemOn(page) ? [] : place));
    expect(winners).toHaveLength(1);
    await owners.openAccount(tenant, userID, `${OWN_PASSWORD} ${winners[0]}`);
  });

  it('one sets the PIN, and only its answer has a recovery code', async () => {
    const signer = await newInvitedSigner(tenant);
    const factors = await signer.choosePassword();
    const pages = await inParallel(6, (place) => signer.browser.submit(factors, twice('pin', `${OWN_PIN}${place}`)));
    const winners = pages.flatMap((page, place) => (recoveryCodeOn(page) ? place : []));
    expect(winners).toHaveLength(1);
    await ok(signer.authorize([document], { PIN: `${OWN_PIN}${winners[0]}` }));
  });
});

it.each([
  ['withdrawing it', 'DELETE', '/invitation', undefined],
  ['a password from the admin', 'PATCH', '', { password: 'set by the admin' }],
  ['another email', 'PATCH', '', { email: 'corrected@example.com' }],
])('%s ends an invitation that is half done', async (_, method, path, json) => {
  const signer = await newInvitedSigner(tenant);
  const factors = await signer.choosePassword();
  await ok(tenant.admin(method, `/users/${signer.userID}${path}`, json));
  expect((await signer.browser.submit(factors, twice('pin', OWN_PIN))).status).toBe(400);
  expect(await ok(tenant.admin('GET', `/credentials/${signer.credentialID}`))).toMatchObject({ waitsForOwner: true });
});

it('is not mailed without an address, and the two kinds of link open only their own page', async () => {
  const { userID } = await tenant.newUser({ password: undefined });
  const url = await invite(tenant, userID);
  const refused = await refusal(tenant.admin('POST', `/users/${userID}/invitation`, { send: true }));
  expect(refused).toEqual([400, 'invalid_request', 'Invalid parameter email: the user has none']);
  expect([await isClosed(url), await isClosed(url.replace('/invitation?', '/passkeys/register?'))]).toEqual([
    false,
    true,
  ]);
  const forPasskey = (await ok(tenant.admin('POST', `/users/${userID}/passkey-invitation`))).url;
  expect(await isClosed(forPasskey.replace('/passkeys/register?', '/invitation?'))).toBe(true);
});
