import { describe, expect, it } from 'vitest';
import { Authenticator } from '../support/authenticator.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, newDocuments } from '../support/documents.ts';
import { codeFlow, formOf, hasField } from '../support/form-browser.ts';
import { inParallel, ok } from '../support/http.ts';
import { noticesTo } from '../support/outbox.ts';
import * as owners from '../support/owners.ts';
import { ceremonyOf, registerPasskey } from '../support/passkeys.ts';

const { codeOf, formWith, newOwner, OWN_PASSWORD, OWN_PIN, openAccount, problemOn, recoveryCodeOn, twice } = owners;
const tenant = useDeployment();
const document = newDocument();
const NEW_PIN = '592047';

async function signedInOwner(...options) {
  const owner = await newOwner(tenant, ...options);
  const account = await openAccount(tenant, owner.userID);
  const approves = async (PIN: string, OTP?: string) =>
    (await owner.authorize([document], { PIN, OTP })).status === 200;
  return { ...owner, account, approves, lastNotice: async () => (await noticesTo(tenant, owner.email)).at(-1) };
}

it('the history shows what was signed of an approval, with its labels, also after the credential is gone', async () => {
  const owner = await signedInOwner(['pin'], { authMode: 'oauth2code' });
  const { credentialID, client, userID, account } = owner;
  await ok(tenant.admin('PATCH', `/clients/${client.clientId}`, { name: 'Contract desk' }));
  const documents = newDocuments(2);
  const documentDigests = documents.map(({ hash }, place) => ({
    hash,
    label: ['Unsigned.pdf', '<b>Lease</b>'][place],
  }));
  const authorization_details = JSON.stringify([{ type: 'credential', credentialID, documentDigests }]);
  const user = { userID, password: OWN_PASSWORD };
  const { access_token } = await codeFlow(tenant, { client, user, pin: OWN_PIN }, { authorization_details });
  await ok(owner.sign(access_token, [documents[1]]));
  await ok(tenant.admin('DELETE', `/credentials/${credentialID}`));

  const { text } = await account.history();
  expect(text).toContain('Contract desk');
  expect(text).toContain('&#60;b&#62;Lease&#60;/b&#62;');
  expect(text).not.toContain('Unsigned.pdf');
});

it('the present PIN changes it, wrong ones lock it, and only the recovery code unlocks', async () => {
  const { account, approves, recoveryCode, credentialID, lastNotice } = await signedInOwner();
  const form = formWith(await account.overview(), 'pin');
  const send = () => account.browser.submit(form, { current_pin: OWN_PIN, ...twice('pin', NEW_PIN) });
  expect((await send()).status).toBe(303);
  expect(problemOn(await send())).toMatch(/changed nothing/);
  expect([await approves(OWN_PIN), await approves(NEW_PIN)]).toEqual([false, true]);
  expect(await lastNotice()).toBe('Your signing PIN was changed.');

  const next = formWith(await account.overview(), 'pin');
  const guess = (current_pin: string) => account.browser.submit(next, { current_pin, ...twice('pin', OWN_PIN) });
  // The second 1 is a reload.
  for (const wrong of '11234') expect(problemOn(await guess(wrong))).toMatch(/PIN is not correct/);
  expect(problemOn(await account.change('recover', { recovery_code: 'wrong' }))).toMatch(/recovery code is not/);
  expect(problemOn(await guess(NEW_PIN))).toMatch(/locked/);
  expect(await lastNotice()).toMatch(/^Signing was locked/);
  expect((await tenant.admin('PATCH', `/credentials/${credentialID}`, { locked: false })).status).toBe(409);

  const shown = await account.change('recover', { recovery_code: recoveryCode.toLowerCase().replaceAll('-', ' ') });
  expect(await approves(NEW_PIN)).toBe(true);
  expect(problemOn(await account.change('recover', { recovery_code: recoveryCode }))).toMatch(/already used/);
  await account.change('recover', { recovery_code: recoveryCodeOn(shown), ...twice('pin', OWN_PIN) });
  expect(await approves(OWN_PIN)).toBe(true);
});

it('of parallel uses of a recovery code, one succeeds', async () => {
  const { account, approves, recoveryCode: recovery_code } = await signedInOwner();
  const form = formWith(await account.overview(), 'recover');
  const pages = await inParallel(8, (place) =>
    account.browser.submit(form, { recovery_code, ...twice('pin', `${NEW_PIN}${place}`) }),
  );
  const winners = pages.flatMap((page, place) => (recoveryCodeOn(page) ? place : []));
  expect(winners).toHaveLength(1);
  expect(await approves(`${NEW_PIN}${winners[0]}`)).toBe(true);
});

it('the authenticator app is replaced with its present code or the recovery code', async () => {
  const { account, seed, credentialID, recoveryCode, lastNotice } = await signedInOwner(['totp']);
  async function replace(proof: object) {
    const page = await account.browser.open(`${tenant.baseUrl}/account?authenticator=${credentialID}`);
    const offered = owners.seedOn(page);
    return { offered, answer: await account.browser.submit(page, { otp: codeOf(offered), ...proof }) };
  }
  expect(problemOn((await replace({})).answer)).toBe('Enter your one-time code.');
  const second = await replace({ current_otp: codeOf(seed, 30) });
  expect([second.answer.status, await lastNotice()]).toEqual([303, 'Your authenticator app was replaced.']);
  const third = await replace({ recovery_code: recoveryCode });
  expect(recoveryCodeOn(third.answer)).toBeDefined();
  expect(new Set([seed, second.offered, third.offered]).size).toBe(3);
});

describe('stopping a credential', () => {
  it('ends its approvals, and under sole control only the recovery code undoes it', async () => {
    const { account, approves, credentialID, recoveryCode, ...owner } = await signedInOwner();
    const sad = await owner.sadFor([document], { PIN: OWN_PIN });
    await account.change('stop');
    const view = await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { status: 'enabled' }));
    expect([view.stoppedByOwner, await approves(OWN_PIN)]).toEqual([true, false]);
    await account.change('recover', { recovery_code: recoveryCode });
    expect([await approves(OWN_PIN), (await owner.sign(sad, [document])).status]).toEqual([true, 400]);
  });

  it('disables one that the admin controls', async () => {
    const { user, credentialID } = await tenant.newSigner();
    await (await openAccount(tenant, user.userID, user.password)).change('stop');
    expect(await ok(tenant.admin('GET', `/credentials/${credentialID}`))).toMatchObject({ status: 'disabled' });
  });
});

it('a new password needs the old one and ends the other sign-ins, and signing out everywhere ends all', async () => {
  const { account, userID } = await signedInOwner();
  const other = await openAccount(tenant, userID);
  const password = 'another set of words';
  const change = (current_password: string) =>
    account.change('password', { current_password, ...twice('password', password) });
  expect(problemOn(await change('wrong'))).toBe('The password is not correct.');
  await change(OWN_PASSWORD);
  expect([(await account.history()).status, (await other.history()).status]).toEqual([200, 303]);

  const { access_token: token } = await ok(tenant.call('/csc/v1/auth/login', { basic: [userID, password], json: {} }));
  const cookies = [...account.browser.cookies];
  await account.change('sign-out-everywhere');
  for (const [name, value] of cookies) account.browser.cookies.set(name, value);
  expect(hasField(await account.overview(), 'username')).toBe(true);
  expect((await tenant.call('/csc/v1/credentials/list', { token, json: {} })).status).toBe(401);
});

it('a passkey is added only with the consent of a present one to that very key', async () => {
  const { userID, password } = await tenant.newUser();
  const present = await registerPasskey(tenant, userID);
  const account = await openAccount(tenant, userID, password);
  const passkeyIds = async () => (await ok(tenant.admin('GET', `/users/${userID}`))).passkeys.map(({ id }) => id);
  const begin = async (device: Authenticator) =>
    account.change('add-passkey', {
      passkey_response: JSON.stringify(device.create(ceremonyOf(tenant, await account.overview()))),
    });
  const [added, intruder] = [new Authenticator(), new Authenticator()];
  const [forAdded, forIntruder] = [await begin(added), await begin(intruder)];
  const confirm = (page, by: Authenticator, signed = page) =>
    account.browser.submit(page, { passkey_response: JSON.stringify(by.get(ceremonyOf(tenant, signed))) });

  await confirm(forIntruder, intruder);
  await confirm(forIntruder, present, forAdded);
  await confirm(forAdded, present);
  expect(await passkeyIds()).toEqual([present.id, added.id]);
  await account.browser.submit(formWith(await account.overview(), 'remove-passkey', added.id), {});
  await confirm(forAdded, present);
  expect(await passkeyIds()).toEqual([present.id]);
});

it("one user sees and changes nothing of another's, even with their secrets", async () => {
  const victim = await newOwner(tenant, ['pin', 'totp']);
  const passkeyId = (await registerPasskey(tenant, victim.userID)).id;
  await ok(victim.sign(await victim.sadFor([document], { PIN: OWN_PIN, OTP: codeOf(victim.seed, 30) }), [document]));
  const { credentialID, recoveryCode: recovery_code } = victim;
  const seen = formOf(formWith(await (await openAccount(tenant, victim.userID)).overview(), 'pin')).hidden;
  const state = async () => [
    await ok(tenant.admin('GET', `/users/${victim.userID}`)),
    await tenant.audit({ credentialID }),
  ];
  const before = await state();

  const { userID, password } = await tenant.newUser();
  const { browser, overview, history } = await openAccount(tenant, userID, password);
  const pages = [
    await overview(),
    await history(),
    await browser.open(`${tenant.baseUrl}/account?authenticator=${credentialID}`),
  ];
  const { action, hidden } = formOf(pages[0]);
  for (const change of ['pin', 'authenticator', 'recover', 'stop', 'remove-passkey']) {
    const form = { ...seen, change, passkeyId, recovery_code, current_pin: OWN_PIN, ...twice('pin', NEW_PIN) };
    pages.push(await browser.open(action, { form: { ...form, ticket: hidden.ticket } }));
    expect((await browser.open(action, { form })).status).toBe(400);
  }
  for (const { text } of pages)
    expect(text).not.toMatch(new RegExp(`${credentialID}|${victim.client.clientId}|otpauth:`));
  expect(await state()).toEqual(before);
});
