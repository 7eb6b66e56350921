import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { axeViolations } from '../support/browser.ts';
import { useChromium } from '../support/browser-tab.ts';
import { useDeployment } from '../support/deployment.ts';
import { OID } from '../support/documents.ts';
import { authorizeUrl } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { messagesTo } from '../support/outbox.ts';
import { codeOf, invite, OWN_PASSWORD, OWN_PIN } from '../support/owners.ts';
import { newProfile } from '../support/profiles.ts';
import { fileOf, fromBase64 } from '../support/sign-doc.ts';
import { unique } from '../support/tenant.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

const tenant = useDeployment();
const chromium = useChromium();
const NEW_PIN = '592047';

/** Checks the page with axe, and that it fits, at a phone's width and a desktop's. `SCREENSHOTS` names a folder. */
async function expectPage(tab: Page, words: string) {
  await tab.getByText(words).first().waitFor();
  for (const width of [390, 1280]) {
    await tab.setViewportSize({ width, height: 800 });
    expect(await tab.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
    const folder = process.env.SCREENSHOTS;
    if (folder)
      await tab.screenshot({ path: join(folder, `${words.replace(/\W+/g, '-')}-${width}.png`), fullPage: true });
  }
  expect(await axeViolations(tab)).toEqual([]);
}

/** Fills the fields that are in sight, and presses Enter in the last. */
async function enter(tab: Page, fields: Record<string, string>) {
  const inputs = Object.keys(fields).map((name) => tab.locator(`input[name=${name}]:visible`));
  for (const [place, value] of Object.values(fields).entries()) await inputs[place].fill(value);
  await Promise.all([tab.waitForEvent('load'), inputs.at(-1).press('Enter')]);
}

async function newSigner(ownerSets: string[]) {
  const email = `${unique('signer')}@example.com`;
  await tenant.newUser({ userID: email, email, name: 'Test Signer', password: undefined });
  const credential = { keySpec: 'ECC_NIST_P256', multisign: 10, ownerSets, description: 'Contracts' };
  const certificateProfile = await newProfile(tenant, { credential, validity: 365 * 86_400 });
  const { credentialID } = await ok(tenant.admin('POST', '/credentials', { userID: email, certificateProfile }));
  return { email, credentialID, tab: await chromium.newTab() };
}

test('a person goes from a mailed link to a signed PDF, finds it in their history, locks the PIN and recovers', {
  timeout: 300_000,
}, async () => {
  const { email, credentialID, tab } = await newSigner(['pin', 'totp']);
  await ok(tenant.admin('POST', `/users/${email}/invitation`, { send: true }));
  const [mail] = await messagesTo(tenant, email);
  const [link] = /http\S+/.exec(mail);
  await tab.goto(link);
  await expectPage(tab, 'Set up your account');
  await enter(tab, { password: OWN_PASSWORD, password_repeat: OWN_PASSWORD });
  await expectPage(tab, 'Protect your signature');
  const seed = await tab.getAttribute('a[href^=otpauth]', 'href');
  await tab.reload();
  await enter(tab, { pin: '123456', pin_repeat: '123456', otp: codeOf(seed) });
  await expectPage(tab, 'too easy to guess');
  await enter(tab, { pin: OWN_PIN, pin_repeat: OWN_PIN, otp: codeOf(seed) });
  await expectPage(tab, 'Save your recovery code');
  const recoveryCode = await tab.textContent('#recovery-code');
  await tab.click('button');
  await expectPage(tab, 'You are all set');
  await tab.goto(link);
  await expectPage(tab, 'This invitation is no longer open');

  const pdf = fileOf(await samplePdf());
  const client = await tenant.newClient({ name: 'Contract desk', redirectUris: [chromium.redirectUri] });
  const documentDigests = [{ hash: pdf.hash, label: 'Lease.pdf' }];
  const authorization_details = JSON.stringify([{ type: 'credential', credentialID, documentDigests }]);
  await tab.goto(authorizeUrl(tenant, client.clientId, { redirect_uri: chromium.redirectUri, authorization_details }));
  await enter(tab, { username: email, password: OWN_PASSWORD });
  await enter(tab, { pin: OWN_PIN, otp: codeOf(seed, 30) });
  const { access_token: token } = await ok(tenant.oauth('/oauth2/token', client, await chromium.codeGrant(tab)));
  const documents = [
    { document: pdf.content.toString('base64'), signature_format: 'P', signAlgo: OID.sha256WithEcdsa },
  ];
  const signed = await ok(tenant.call('/csc/v2/signatures/signDoc', { token, json: { credentialID, documents } }));
  const ca = toPem('CERTIFICATE', (await tenant.call('/ca/certificate')).bytes);
  expect((await pdfsig(fromBase64(signed.DocumentWithSignature[0]), ca)).signatures).toMatchObject([{ valid: true }]);

  await tab.goto(`${tenant.baseUrl}/account`);
  await expectPage(tab, 'to continue to');
  await enter(tab, { username: email, password: OWN_PASSWORD });
  await expectPage(tab, 'Only you can approve');
  await tab.click('nav >> text=History');
  await expectPage(tab, 'Lease.pdf');
  expect(await tab.textContent('.entries')).toMatch(/Contract desk.*UTC.*1 signature/s);
  await tab.goBack();
  await tab.click('text=Replace the authenticator app');
  await expectPage(tab, 'Confirm that it is you');
  await tab.goBack();

  await tab.locator('summary', { hasText: 'Change the PIN' }).press('Enter');
  for (const wrong of '12345') {
    await enter(tab, { current_pin: wrong, otp: '000000', pin: NEW_PIN, pin_repeat: NEW_PIN });
    if (wrong === '1') await expectPage(tab, 'The code is not correct');
  }
  await expectPage(tab, 'is locked after');
  expect((await messagesTo(tenant, email)).at(-1)).toContain('Signing was locked');
  await enter(tab, { recovery_code: recoveryCode, pin: NEW_PIN, pin_repeat: NEW_PIN });
  await expectPage(tab, 'This one takes its place');
  expect(await tab.textContent('#recovery-code')).not.toBe(recoveryCode);
  await tab.click('button');
  await tab.getByText('Ready').waitFor();
  await tab.click('summary:has-text("Stop signing")');
  await tab.click('text=Stop it now');
  await expectPage(tab, 'The certificate was stopped');
});

test('a person chooses a passkey in the invitation, signs in with it and adds another', {
  timeout: 300_000,
}, async () => {
  const { email, tab } = await newSigner(['pin']);
  const session = await tab.context().newCDPSession(tab);
  await session.send('WebAuthn.enable');
  const abilities = {
    protocol: 'ctap2',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  } as const;
  const addDevice = (transport) =>
    session.send('WebAuthn.addVirtualAuthenticator', { options: { ...abilities, transport } });
  const setPresent = ({ authenticatorId }, enabled: boolean) =>
    session.send('WebAuthn.setAutomaticPresenceSimulation', { authenticatorId, enabled });
  const first = await addDevice('usb');
  await tab.goto(await invite(tenant, email));
  await tab.click('button[name=passkey]');
  await tab.getByText('Protect your signature').first().waitFor();

  await tab.goto(`${tenant.baseUrl}/account?lang=de`);
  await tab.click('button[name=passkey]');
  await tab.click('summary:has-text("Passkeys")');
  await expectPage(tab, 'Nicht eingerichtet');
  const second = await addDevice('nfc');
  await setPresent(first, false);
  await tab.click('button[data-ceremony]');
  await expectPage(tab, 'Mit einem Passkey bestätigen');
  await tab.reload();
  await tab.goBack();
  await tab.goForward();
  await Promise.all([setPresent(first, true), setPresent(second, false)]);
  await tab.click('button[data-ceremony]');
  await tab.getByText('Der Passkey wurde hinzugefügt').waitFor();
  expect((await ok(tenant.admin('GET', `/users/${email}`))).passkeys).toHaveLength(2);
});
