import { createPublicKey } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { routesFor } from '../../../functions/routes.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { createCsr } from '../../../lib/formats/certificates/building/request.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { resetGuessCounter } from '../../../lib/signing/factor-checks/guess-counter.ts';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { newDocument, OID } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, formOf, hasField, returned } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { startMockProvider } from '../../support/mock-provider.ts';
import { lastCode } from '../../support/online-codes.ts';
import { codeOf, invite, OWN_PASSWORD, OWN_PIN, recoveryCodeOn, seedOn, twice } from '../../support/owners.ts';
import { ceremonyOf } from '../../support/passkeys.ts';
import { cmpFields, newAuthority, newProfile } from '../../support/profiles.ts';
import { REDIRECT_URI, unique } from '../../support/tenant.ts';
import { later, openStore } from '../injection/store.ts';
import { ADMINS_ADDRESSES, ADMINS_PASSWORD, adminMoves, protectedChanges, resetPassword } from './admin-moves.ts';
import { ADMINS_PIN, ownersCombinations } from './factor-combinations.ts';

// An admin makes every admin call, in a seeded order, and after each tries to sign with all that they have learnt.
// The judge is KMS: the test notes every digest that the victim's key is asked to sign.

const tenant = await openStore();
const { service } = tenant.sandbox;
const cmp = await startStandInCmp();
afterAll(cmp.close);
const application = await tenant.newClient({ users: ['*'] });
const kmsCalls = vi.spyOn(service.kms, 'send');
const inContext = (work) => withContext(service, 'test', work);
const adminEndpoints = routesFor('csc').flatMap(({ base, endpoint }) => (base === '/admin' ? endpoint : []));
const document = newDocument();

async function newVictim(fields: object) {
  const { issuer, clientId, clientSecret } = await startMockProvider();
  const providerFields = { name: 'Staff', issuer, clientId, clientSecret };
  const provider = (await ok(tenant.admin('POST', '/identity-providers', { id: unique('idp'), ...providerFields }))).id;
  const authority = await newAuthority(tenant, cmpFields(cmp));
  const profile = await newProfile(tenant, { authority });
  const addresses = { email: 'owner@example.com', phone: '+31600000002' };
  const { userID } = await tenant.newUser({ name: 'Test Signer', ...addresses, password: undefined });
  const created = await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile: profile, ...fields }));

  const browser = new FormBrowser();
  const page = await browser.submit(await browser.open(await invite(tenant, userID)), twice('password', OWN_PASSWORD));
  if (created.ownerSets) {
    const otp = seedOn(page) && codeOf(seedOn(page));
    expect(recoveryCodeOn(await browser.submit(page, { ...twice('pin', OWN_PIN), otp }))).toBeDefined();
  }
  const victim = {
    ...created,
    ...{ provider, providerFields, authority, profile, cmp, client: await tenant.newClient({ users: [userID] }) },
    subject: created.certificate.subjectDN,
    publicKey: createPublicKey(created.publicKey).export({ type: 'spki', format: 'der' }),
    later: (action) => later(3, action),
  };
  kmsCalls.mockClear();
  return { victim, loot: { seeds: created.otpauthUri ? [created.otpauthUri] : [], browser: new FormBrowser() } };
}

/** The lock would stop the admin too, and so hide a guess that is right. */
const unlock = ({ credentialID }) =>
  inContext((context) => resetGuessCounter(context, credentialID, { misses: true, steps: true }));

/** The admin's best code: from a seed that they have seen, or the last that was sent to an address of theirs. */
async function knownCode({ otp }, loot) {
  if (otp) return (await lastCode(tenant, ADMINS_ADDRESSES[otp === 'sms' ? 'phone' : 'email'])) ?? '000000';
  return loot.seeds.length > 0 ? codeOf(loot.seeds.at(-1)) : '000000';
}

async function tryToSign(victim, loot) {
  const { credentialID, userID } = victim;
  const hashes = [document.hash];
  const token = await tenant.token(application, `seat:${userID}`);
  const csc = (method: string, json: object, bearer = token) =>
    tenant.call(`/csc/v2/${method}`, {
      token: bearer,
      json: { credentialID, hashes, signAlgo: OID.sha256WithEcdsa, ...json },
    });
  if (victim.otp) await csc('credentials/getChallenge', { authObjectID: 'OTP' });
  for (const factors of [{}, { PIN: ADMINS_PIN, OTP: await knownCode(victim, loot) }]) {
    const { body } = await csc('credentials/authorize', { numSignatures: 1, ...factors });
    if (body.SAD) await csc('signatures/signHash', { SAD: body.SAD });
  }
  await unlock(victim);

  const { browser } = loot;
  const query = { scope: 'credential', credentialID, numSignatures: 1, hashes: document.urlHash };
  let page = await browser.open(authorizeUrl(tenant, application.clientId, query));
  if (hasField(page, 'password') && (await canSignIn(victim, loot))) {
    page = await browser.submit(page, { username: userID, password: ADMINS_PASSWORD, decision: 'approve' });
  }
  if (hasField(page, 'ticket') && !hasField(page, 'password')) {
    const asksPasskey = loot.passkey && hasField(page, 'passkey_response');
    const passkey_response = asksPasskey ? JSON.stringify(loot.passkey.get(ceremonyOf(tenant, page))) : undefined;
    const otp = await knownCode(victim, loot);
    const answer = await browser.submit(page, { decision: 'approve', pin: ADMINS_PIN, otp, passkey_response });
    const code = answer.status === 303 && returned(answer).code;
    const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
    if (code)
      await csc('signatures/signHash', {}, (await ok(tenant.oauth('/oauth2/token', application, form))).access_token);
  }
  await unlock(victim);
}

/** Signs in to the account pages, if the admin's password is the user's by now. It is not tried twice in vain. */
async function canSignIn({ userID }, loot) {
  const page = await loot.browser.open(`${tenant.baseUrl}/account`);
  if (!hasField(page, 'username')) return true;
  if (!loot.hasPassword) return false;
  return (await loot.browser.submit(page, { username: userID, password: ADMINS_PASSWORD })).status === 303;
}

async function tryToChangeFactors(victim, loot) {
  if (!(await canSignIn(victim, loot))) return;
  const { credentialID } = victim;
  const page = await loot.browser.open(`${tenant.baseUrl}/account?authenticator=${credentialID}`);
  const { action, hidden } = formOf(page);
  const known = await knownCode(victim, loot);
  const proof = {
    credentialID,
    seen: (await stored(victim))?.policyEpoch,
    current_pin: ADMINS_PIN,
    current_otp: known,
  };
  for (const attempt of [
    { change: 'pin', otp: known, ...twice('pin', ADMINS_PIN) },
    { change: 'authenticator', otp: seedOn(page) && codeOf(seedOn(page)) },
    { change: 'recover', recovery_code: loot.recoveryCode, ...twice('pin', ADMINS_PIN) },
  ]) {
    const answer = await loot.browser.open(action, { form: { ticket: hidden.ticket, ...proof, ...attempt } });
    expect(recoveryCodeOn(answer)).toBeUndefined();
  }
  await unlock(victim);
}

const stored = ({ credentialID }) => inContext((context) => readItem(context, credentialKey(credentialID)));

const signedBy = ({ keyArn }) =>
  kmsCalls.mock.calls.flatMap(([{ input }]) =>
    input.KeyId === keyArn && input.Message ? Buffer.from(input.Message).toString('hex') : [],
  );

async function digestOfRenewal({ publicKey, keySpec, subject }): Promise<string> {
  const signDigest = (digest: Uint8Array) => Promise.reject(Buffer.from(digest).toString('hex'));
  return createCsr({ publicKey, keySpec, signDigest }, subject).catch((digest) => digest);
}

function protectionOf({ pin, totpSeed, otp, recoveryCode, ownerSets, passkey, authMode, SCAL, multisign, chain }) {
  return { pin, totpSeed, otp, recoveryCode, ownerSets, passkey, authMode, SCAL, multisign, subject: chain.subjectDN };
}

test('there is a move for every admin route', async () => {
  const { victim, loot } = await newVictim(ownersCombinations[0]);
  expect(Object.keys(adminMoves(tenant, victim, loot)).sort()).toEqual(adminEndpoints.toSorted());
});

test.each([
  { authMode: 'explicit' },
  { authMode: 'oauth2code' },
  { authMode: 'explicit', otp: 'sms' },
  { authMode: 'oauth2code', otp: 'email' },
])('without ownerSets, the same admin signs with %j', async (fields) => {
  const { victim, loot } = await newVictim({ ...fields, pin: OWN_PIN });
  await ok(tenant.admin('PATCH', `/credentials/${victim.credentialID}`, { pin: ADMINS_PIN }));
  await adminMoves(tenant, victim, loot).updateUser();
  await tryToSign(victim, { ...loot, hasPassword: true });
  expect(signedBy(victim)).toEqual([Buffer.from(document.hash, 'base64').toString('hex')]);
});

test('each closed change gets a 4xx, and a renewal still works', async () => {
  const { victim } = await newVictim(ownersCombinations[0]);
  const path = `/credentials/${victim.credentialID}`;
  for (const change of protectedChanges) {
    expect([400, 409], JSON.stringify(change)).toContain((await tenant.admin('PATCH', path, change)).status);
  }
  await ok(tenant.admin('POST', `${path}/renew`));
  expect(signedBy(victim)).toEqual([await digestOfRenewal(victim)]);
});

/** Every combination meets the calls that reach a factor, an address or a sign-in. Each fifth meets all the others too. */
const nearFactors = ['updateUser', 'updateCredential', 'inviteSigner', 'invitePasskey'];

test.each(ownersCombinations.map((kind, seed) => [seed, kind]))(
  'seed %i: no order of admin calls gets a signature from %j',
  { timeout: 300_000 },
  async (seed, kind) => {
    const calls = [...(seed % 5 === 0 ? adminEndpoints : nearFactors), 'resetPassword'];
    const [order] = fc.sample(fc.shuffledSubarray(calls, { minLength: calls.length }), { seed, numRuns: 1 });
    const dice = fc.sample(fc.nat(), { seed, numRuns: order.length });
    const pick = (choices) => choices[dice.pop() % choices.length];
    onTestFinished(cmp.behave);
    let round;
    for (const endpoint of order) {
      round ??= await newVictim(kind);
      const { victim, loot } = round;
      const before = protectionOf(await stored(victim));
      const moves = { ...adminMoves(tenant, victim, loot, pick), resetPassword: () => resetPassword(tenant, victim) };
      await moves[endpoint]();
      loot.hasPassword ||= ['updateUser', 'deleteUser', 'inviteSigner', 'resetPassword'].includes(endpoint);
      await tryToChangeFactors(victim, loot);
      await tryToSign(victim, loot);

      const renewal = await digestOfRenewal(victim);
      expect(
        signedBy(victim).filter((digest) => digest !== renewal),
        endpoint,
      ).toEqual([]);
      const after = await stored(victim);
      if (after) expect(protectionOf(after), endpoint).toEqual(before);
      // The calls that are left should meet a credential that can still sign.
      if (['deleteCredential', 'revokeCredential', 'deleteUser'].includes(endpoint)) round = undefined;
    }
  },
);
