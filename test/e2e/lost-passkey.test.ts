import { expect, it } from 'vitest';
import { Authenticator } from '../support/authenticator.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument } from '../support/documents.ts';
import { FormBrowser, formOf } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { noticesTo } from '../support/outbox.ts';
import { invite, OWN_PASSWORD, openAccount, problemOn, twice } from '../support/owners.ts';
import * as passkeys from '../support/passkeys.ts';
import { unique } from '../support/tenant.ts';

const { ceremonyOf, invitationUrl, registerPasskey, removalBoxes, signsInWith } = passkeys;
const tenant = useDeployment();
const IPHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Version/18.0 Safari/604.1';
const listed = async (userID: string) => (await ok(tenant.admin('GET', passkeys.passkeysPath(userID)))).items;

it.each([
  ['an invitation', invite],
  ['a passkey invitation', invitationUrl],
])('%s removes the passkey that is ticked, with its sign-ins, and names the new one', async (_, linkFor) => {
  const { userID, password, email } = await tenant.newUser({ email: `${unique('mail')}@example.com` });
  const devices = [await registerPasskey(tenant, userID), await registerPasskey(tenant, userID), new Authenticator()];
  const [lost, , bought] = devices;
  const session = await openAccount(tenant, userID, password);
  await signsInWith(tenant, lost);
  const browser = new FormBrowser();
  const page = await browser.open(await linkFor(tenant, userID));
  expect(page.text.match(/Last used|No use recorded/g)).toEqual(['Last used', 'No use recorded']);

  const { action, hidden } = formOf(page);
  const passkey_response = JSON.stringify(bought.create(ceremonyOf(tenant, page)));
  const form = { ...hidden, ...removalBoxes(page)[0], passkey_response };
  await ok(browser.open(action, { form, headers: { 'user-agent': IPHONE } }));
  expect(await Promise.all(devices.map((device) => signsInWith(tenant, device)))).toEqual([false, true, true]);
  expect((await session.history()).status).toBe(303);
  expect((await listed(userID)).map(({ name }) => name)).toEqual([undefined, 'iPhone, Safari']);
  expect(await tenant.audit({ userID })).toContainEqual(
    expect.objectContaining({ event: 'passkey.removed', target: lost.id }),
  );
  expect(await noticesTo(tenant, email)).toContain('A passkey was removed from your account.');
});

it('a tick outlasts a mistake in the form, and the last way to sign in stays', async () => {
  const { userID } = await tenant.newUser({ password: undefined });
  const lost = await registerPasskey(tenant, userID);
  const browser = new FormBrowser();
  const page = await browser.open(await invite(tenant, userID));
  const [tick] = removalBoxes(page);
  expect(problemOn(await browser.submit(page, { ...tick, keep: 1 }))).toMatch(/only way to sign in/);
  expect((await browser.submit(page, { ...tick, ...twice('password', 'short') })).text).toMatch(
    /"remove_[^"]+" checked/,
  );
  expect(await signsInWith(tenant, lost)).toBe(true);
  await ok(browser.submit(page, { ...tick, ...twice('password', OWN_PASSWORD) }));
  expect(await signsInWith(tenant, lost)).toBe(false);
});

it('an approval counts as a use, and the owner can name a passkey', async () => {
  const { user, approve, askFor } = await passkeys.newPasskeySigner(tenant);
  await approve(askFor([newDocument()]));
  const account = await openAccount(tenant, user.userID, user.password);
  await account.change('rename-passkey', { passkey_name: ' <b>Work</b> phone ' });
  expect(await listed(user.userID)).toMatchObject([{ name: '<b>Work</b> phone', lastUsedAt: expect.any(String) }]);
  expect((await account.overview()).text).toContain('<bdi>&#60;b&#62;Work&#60;/b&#62; phone</bdi>');
  await account.change('rename-passkey', { passkey_name: '📱'.repeat(65) });
  expect(await listed(user.userID)).toMatchObject([{ name: '📱'.repeat(64) }]);
});
