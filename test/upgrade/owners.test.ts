import { expect, test } from 'vitest';
import { newDocument, verifies } from '../support/documents.ts';
import { ok, refusal } from '../support/http.ts';
import { checkOutRelease } from './release.ts';
import { helpersOf, startRelease } from './running-release.ts';

const release = await checkOutRelease('0.2.0');
const old = await helpersOf(release, 'support/owners', 'support/online-codes', 'support/oauth-app');
const { codeOf, formWith, newInvitedSigner, newOwner, OWN_PIN, openAccount, recoveryCodeOn, seedOn, twice } = old;
const document = newDocument();
const NEW_PIN = '592047';

async function expectSigns(signer, factors: object) {
  const { signatures } = await ok(signer.sign(await signer.sadFor([document], factors), [document]));
  expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
}

test("owners' factors, locks, recovery codes, account sessions, invitations, online codes and consents", async () => {
  const { tenant, upgrade } = await startRelease(release);
  const owner = await newOwner(tenant, ['pin', 'totp']);
  const locked = await newOwner(tenant);
  await expectSigns(locked, { PIN: OWN_PIN });
  for (const PIN of '12345') await locked.authorize([document], { PIN });
  const account = await openAccount(tenant, locked.userID);
  const recoveryForm = formWith(await account.overview(), 'recover');
  const stopped = await newOwner(tenant);
  await (await openAccount(tenant, stopped.userID)).change('stop');

  const invited = await newInvitedSigner(tenant);
  const halfway = await newInvitedSigner(tenant, ['totp']);
  const seedPage = await halfway.choosePassword();
  const byCode = await old.withOnlineCode(tenant, await tenant.newSigner());
  await ok(byCode.csc('credentials/sendOTP', { credentialID: byCode.credentialID }, '/csc/v1'));
  const seal = await old.newOAuthApp(tenant, { authMode: 'explicit', pin: undefined });
  await ok(tenant.admin('PATCH', `/clients/${seal.client.clientId}`, { users: [] }));
  const consented = await seal.tokens({ scope: 'service' });

  await upgrade();

  await expectSigns(owner, { PIN: OWN_PIN, OTP: codeOf(owner.seed, 30) });
  expect((await tenant.admin('PATCH', `/credentials/${owner.credentialID}`, { pin: NEW_PIN })).status).toBe(409);
  expect((await stopped.authorize([document], { PIN: OWN_PIN })).status).toBe(400);
  expect((await refusal(locked.authorize([document], { PIN: OWN_PIN })))[2]).toMatch(/locked/);
  expect((await account.history()).text).toContain(locked.client.clientId);
  const recovery = { recovery_code: locked.recoveryCode, ...twice('pin', NEW_PIN) };
  expect(recoveryCodeOn(await account.browser.submit(recoveryForm, recovery))).toBeDefined();
  await expectSigns(locked, { PIN: NEW_PIN });

  const setUp = await invited.browser.submit(await invited.choosePassword(), twice('pin', OWN_PIN));
  expect(recoveryCodeOn(setUp)).toBeDefined();
  await expectSigns(invited, { PIN: OWN_PIN });
  expect(recoveryCodeOn(await halfway.browser.submit(seedPage, { otp: codeOf(seedOn(seedPage)) }))).toBeDefined();
  await expectSigns(halfway, { OTP: codeOf(seedOn(seedPage), 30) });

  await expectSigns(byCode, { OTP: await byCode.lastCode() });
  const json = { credentialID: seal.credentialID, numSignatures: 1, hashes: [document.hash] };
  await ok(tenant.call('/csc/v2/credentials/authorize', { token: consented.access_token, json }));
});
