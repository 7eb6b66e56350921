import { randomInt } from 'node:crypto';
import { expect, it } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { newDocument } from '../support/documents.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { messagesTo, noticesTo } from '../support/outbox.ts';
import { passkeysPath, registerPasskey } from '../support/passkeys.ts';
import { unique } from '../support/tenant.ts';

const tenant = useDeployment();
const newAddress = () => `${unique('mail')}@example.com`;
const change = (userID: string, json: object) => tenant.admin('PATCH', `/users/${userID}`, json);

it('mails the owner of a new credential, in their language, and keeps their text on one line', async () => {
  const email = newAddress();
  const { userID } = await tenant.newUser({ email, language: 'de', userID: `<b>\u202e\u2028${unique('x')}` });
  await tenant.newCredential(userID);
  const [text, ...others] = await messagesTo(tenant, email);
  expect(others).toEqual([]);
  expect(text).toMatch(/^In Ihrem Namen wurde ein neuer Signaturschlüssel erstellt\.\n/);
  expect(text).toContain(`\n${tenant.baseUrl}/account\n`);
  expect(text).toContain('\nBenutzername: <b> x-');
});

it('sends an SMS to a user who has only a phone', async () => {
  const phone = `+3161${randomInt(1_000_000, 9_999_999)}`;
  await tenant.newCredential((await tenant.newUser({ phone })).userID);
  expect(await noticesTo(tenant, phone)).toEqual(['A new signing key was made in your name.']);
});

it('tells the old address of a change or a removal of the email', async () => {
  const [first, second] = [newAddress(), newAddress()];
  const { userID } = await tenant.newUser({ email: first });
  expect(await ok(change(userID, { email: first, name: 'Test Signer' }))).toMatchObject({ email: first });
  await ok(change(userID, { email: second }));
  expect(await noticesTo(tenant, second)).toEqual([]);
  expect(await ok(change(userID, { email: null }))).not.toHaveProperty('email');
  for (const address of [first, second]) {
    expect(await noticesTo(tenant, address)).toEqual(['The e-mail address of your account was changed.']);
  }
});

it('tells every address that a user had when one is added, changed or removed', async () => {
  const newPhone = () => `+3161${randomInt(1_000_000, 9_999_999)}`;
  const [phone, email, otherPhone, otherEmail] = [newPhone(), newAddress(), newPhone(), newAddress()];
  const { userID } = await tenant.newUser({ phone });
  const counts = async (json: object) => {
    await ok(change(userID, json));
    return Promise.all([phone, email, otherPhone, otherEmail].map(async (to) => (await noticesTo(tenant, to)).length));
  };
  expect(await counts({ email })).toEqual([1, 0, 0, 0]);
  expect(await counts({ phone: otherPhone })).toEqual([2, 1, 0, 0]);
  expect(await counts({ email: otherEmail })).toEqual([2, 2, 1, 0]);
  expect(await counts({ phone: null })).toEqual([2, 2, 2, 1]);
  expect(await counts({ phone })).toEqual([2, 2, 2, 2]);
  expect(await counts({ email: null })).toEqual([3, 2, 2, 3]);
});

it("announces each lock once, also under parallel guesses, and an admin's new PIN", async () => {
  const email = newAddress();
  const signer = await tenant.newSigner({ pin: '246810' });
  await ok(change(signer.user.userID, { email }));
  const lock = () => inParallel(7, () => signer.authorize([newDocument()], { PIN: 'wrong' }));
  await lock();
  await ok(tenant.admin('PATCH', `/credentials/${signer.credentialID}`, { locked: false, pin: '135791' }));
  await lock();
  const locked = 'Signing was locked after too many wrong tries.';
  expect(await noticesTo(tenant, email)).toEqual([
    locked,
    'An administrator changed what protects your signing key.',
    locked,
  ]);
});

it('tells a user who has only a passkey when an admin adds a way to sign in, or takes the passkey', async () => {
  const email = newAddress();
  const { userID } = await tenant.newUser({ email, password: undefined });
  await registerPasskey(tenant, userID);
  const { passkeys } = await ok(change(userID, { password: 'one that the admin knows' }));
  await ok(change(userID, { identities: [{ provider: 'other', subject: unique('admin') }] }));
  await ok(tenant.admin('DELETE', `${passkeysPath(userID)}/${passkeys[0].id}`));
  expect(await noticesTo(tenant, email)).toEqual([
    'A passkey was added to your account.',
    'A password was set for your account.',
    'An account at an identity provider can now sign in as you.',
    'A passkey was removed from your account.',
  ]);
});

it.each([
  ['email', 'a@example.com\r\nBcc: b@example.com'],
  ['email', 'a@example.com, b@example.com'],
  ['email', 'Name <a@example.com>'],
  ['email', 'a@example'],
  ['phone', '0612345678'],
  ['phone', '+31612345678\n'],
])('refuses the %s %j', async (field, value) => {
  const answer = await refusal(tenant.admin('POST', '/users', { userID: unique('user'), [field]: value }));
  expect(answer).toEqual([400, 'invalid_request', expect.stringContaining(`Invalid parameter ${field}: it must be`)]);
});
