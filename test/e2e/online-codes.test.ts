import { expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { returned } from '../support/form-browser.ts';
import { inParallel, ok } from '../support/http.ts';
import { newOAuthApp, PIN } from '../support/oauth-app.ts';
import { codesTo, otherThan, withOnlineCode } from '../support/online-codes.ts';
import { formWith, newInvitedSigner, OWN_PIN, openAccount, problemOn, twice } from '../support/owners.ts';
import { unique } from '../support/tenant.ts';

const tenant = useDeployment();
const V1 = '/csc/v1';
const documents = [newDocument()];

const newSigner = async (channel?, fields = {}) => withOnlineCode(tenant, await tenant.newSigner(fields), channel);
const send = ({ csc, credentialID }) => csc('credentials/getChallenge', { credentialID, authObjectID: 'OTP' });
const sendInV1 = ({ csc, credentialID }) => csc('credentials/sendOTP', { credentialID }, V1);
const statusWith = async (signer, OTP, more = {}) => (await signer.authorize(documents, { OTP, ...more })).status;

async function newCode(signer) {
  await ok(send(signer));
  return signer.lastCode();
}

test.each([
  ['email', sendInV1],
  ['sms', send],
])('a code by %s is announced in both versions, and approves once, also in a race', async (channel, ask) => {
  const signer = await newSigner(channel, { pin: PIN });
  const info = (base?) =>
    ok(signer.csc('credentials/info', { credentialID: signer.credentialID, authInfo: true }, base));
  expect((await info(V1)).OTP).toMatchObject({ presence: 'true', type: 'online', format: 'N', provider: channel });
  expect((await info()).auth).toMatchObject({
    expression: 'PIN AND OTP',
    objects: [{ id: 'PIN' }, { type: 'ChallengeResponse', id: 'OTP', format: 'N', generator: channel }],
  });
  expect(await statusWith(signer, undefined)).toBe(400);

  expect((await ask(signer)).status).toBe(204);
  const OTP = await signer.lastCode();
  const answers = await inParallel(8, () => signer.authorize(documents, { OTP }));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(400)]);
  const { signatures } = await ok(signer.sign(answers.find(({ status }) => status === 200).body.SAD, documents));
  expect(verifies(signer.certificate, documents[0], signatures[0])).toBe(true);
  // The seven that lost were no wrong guesses.
  expect(await statusWith(signer, await newCode(signer))).toBe(200);
});

test('wrong codes lock the credential, a new code does not reset the count, and a locked one sends nothing', async () => {
  const signer = await newSigner();
  for (let miss = 0; miss < 5; miss++) expect(await statusWith(signer, otherThan(await newCode(signer)))).toBe(400);
  const locked = await signer.authorize(documents, { OTP: await signer.lastCode() });
  expect(locked.body.error_description).toBe('Credential locked');
  expect((await sendInV1(signer)).body.error_description).toBe('OTP locked');
  expect(await signer.codes()).toHaveLength(5);
  expect((await ok(tenant.admin('GET', `/credentials/${signer.credentialID}`))).locked).toBe(true);
});

test('a user is sent ten codes over all their credentials, also in a race', async () => {
  const signer = await newSigner('sms');
  const other = { ...signer, ...(await tenant.newCredential(signer.user.userID, { otp: 'sms' })) };
  const answers = await Promise.all([signer, other].flatMap((each) => Array.from({ length: 6 }, () => send(each))));
  expect(answers.map(({ status }) => status).sort()).toEqual([...Array(10).fill(204), 429, 429]);
  expect(Number(answers.find(({ status }) => status === 429).headers.get('retry-after'))).toBeGreaterThan(600);
  expect(await signer.codes()).toHaveLength(10);
});

test('nobody else can have a code sent, and what cannot work is refused', async () => {
  const [signer, plain] = [await newSigner(), await tenant.newSigner()];
  const { credentialID, user } = signer;
  expect([(await send({ ...plain, credentialID })).status, (await send(plain)).status]).toEqual([400, 400]);
  const forPin = await signer.csc('credentials/getChallenge', { credentialID, authObjectID: 'PIN' });
  expect(forPin.body.error_description).toBe('Invalid parameter authObjectID');
  expect(await signer.codes()).toEqual([]);

  const wanted = { userID: user.userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', otp: 'email' };
  for (const [change, cause] of [
    [{ otp: 'sms' }, 'phone: the user has none'],
    [{ totp: true }, 'not both'],
    [{ ownerSets: ['totp'] }, 'not both'],
  ]) {
    const made = await tenant.admin('POST', '/credentials', { ...wanted, ...change });
    const changed = await tenant.admin('PATCH', `/credentials/${credentialID}`, change);
    for (const { body } of [made, changed]) expect(body.error_description).toContain(cause);
  }
});

test('the approval page sends a code once, and another when asked', async () => {
  const app = await withOnlineCode(tenant, await newOAuthApp(tenant));
  const url = app.url(app.ask(documents));
  await app.browser.signIn(url, app.user);
  const page = await app.browser.open(url);
  expect(page.text).toContain('by e-mail');
  expect((await send(app)).status).toBe(400);
  expect(await app.codes()).toHaveLength(1);

  const again = await app.browser.submit(page, { send_code: '1' });
  const [, otp] = await app.codes();
  const refused = await app.browser.submit(again, { decision: 'approve', pin: PIN, otp: otherThan(otp) });
  expect(problemOn(refused)).toContain('ask for a new one. 4 tries left');
  const { code } = returned(await app.browser.submit(refused, { decision: 'approve', pin: PIN, otp }));
  expect(await app.signsWith((await ok(app.redeem(code))).access_token, documents)).toBe(true);
});

test('a wrong post that is sent again costs a try for each code that it meets', async () => {
  const app = await withOnlineCode(tenant, await newOAuthApp(tenant));
  const page = await app.browser.signIn(app.url(app.ask(documents)), app.user);
  const guess = async () => problemOn(await app.browser.submit(page, { decision: 'approve', pin: PIN, otp: '0' }));
  for (const left of [4, 3]) {
    await app.browser.submit(page, { send_code: '1' });
    expect([await guess(), await guess()]).toEqual(Array(2).fill(expect.stringContaining(`${left} tries left`)));
  }
});

test('an owner needs a code to change their PIN, and an admin who redirects the codes gets no signature', async () => {
  const email = `${unique('admin')}@example.com`;
  const owner = await newInvitedSigner(tenant);
  await ok(tenant.admin('PATCH', `/credentials/${owner.credentialID}`, { otp: 'email' }));
  await owner.browser.submit(await owner.choosePassword(), twice('pin', OWN_PIN));
  const account = await openAccount(tenant, owner.userID);
  const change = { current_pin: OWN_PIN, ...twice('pin', '592047') };
  expect(problemOn(await account.change('pin', change))).toBe('Enter your one-time code.');
  const sent = await account.change('send-code');
  const page = await account.browser.open(sent.headers.get('location'));
  expect(page.text).toContain('<details open>');
  const [otp] = await codesTo(tenant, owner.email);
  expect((await account.browser.submit(formWith(page, 'pin'), { ...change, otp })).status).toBe(303);

  await ok(send(owner));
  const beforeChange = (await codesTo(tenant, owner.email)).at(-1);
  await ok(tenant.admin('PATCH', `/users/${owner.userID}`, { email }));
  expect(await statusWith(owner, beforeChange, { PIN: '592047' })).toBe(400);
  expect((await tenant.admin('PATCH', `/credentials/${owner.credentialID}`, { otp: null })).status).toBe(409);
  await ok(send(owner));
  expect(await statusWith(owner, (await codesTo(tenant, email)).at(-1))).toBe(400);
});

test('the trail records that a code was sent, and not the code', async () => {
  const signer = await newSigner('sms');
  const code = await newCode(signer);
  const records = await tenant.audit({ credentialID: signer.credentialID, event: 'otp.sent' });
  expect(records).toMatchObject([{ operation: 'sms', userID: signer.user.userID }]);
  expect(Object.values(records[0])).not.toContain(code);
});
